//! The clustered tree: each row's newest version, by id.

use std::ops::{ControlFlow, RangeInclusive};

use smo_protocols::Place;
use smo_runtime::Runtime;
use smo_store::{Context, PageNo, Result};

use crate::row::Version;
use crate::table_tree::TableTree;
use crate::{Id, Mvcc};

/// A row's newest version, and where it was.
#[derive(Clone, Copy)]
pub(crate) struct Found {
    pub(crate) version: Version,
    pub(crate) place: Place,
}

pub(crate) struct Clustered<R: Runtime> {
    pub(crate) tree: TableTree<R>,
    value_size: usize,
}

impl<R: Runtime> Clustered<R> {
    pub(crate) fn new(tree: TableTree<R>, mvcc: Mvcc) -> Self {
        Self { tree, value_size: Version::size(mvcc) }
    }

    /// Finds a row by a descent.
    #[inline]
    pub(crate) fn get(&self, cx: &Context<R>, id: Id) -> Option<Found> {
        self.read(id, |value| self.tree.get(cx, id.into(), value))
    }

    /// Looks for a row in one page, which by now may be anything: split, free, or the other tree's.
    #[inline]
    pub(crate) fn get_at(&self, cx: &Context<R>, guess: PageNo, id: Id) -> Option<Found> {
        let hit = Place::Leaf(guess);
        self.read(id, |value| self.tree.get_at(cx, guess, id.into(), value).then_some(hit))
    }

    #[inline(always)]
    fn read(&self, id: Id, fill: impl FnOnce(&mut [u8]) -> Option<Place>) -> Option<Found> {
        let value = &mut [0; Version::MAX_SIZE][..self.value_size];
        fill(value).map(|place| Found { version: Version::decode(id, value), place })
    }

    /// Adds the first rows in `ids` to `batch`, until it holds `most`.
    pub(crate) fn scan(
        &self,
        cx: &Context<R>,
        ids: RangeInclusive<Id>,
        most: usize,
        batch: &mut Vec<Found>,
    ) {
        let last = u64::from(*ids.end());
        self.tree.scan(cx, (*ids.start()).into(), &mut |row| {
            if row.key <= last {
                let version = Version::decode(row.key as Id, row.value);
                batch.push(Found { version, place: row.place });
            }
            match row.key < last && batch.len() < most {
                true => ControlFlow::Continue(()),
                false => ControlFlow::Break(()),
            }
        });
    }

    /// Makes `version` its row's newest. The caller holds the row's lock.
    pub(crate) fn put(&self, cx: &Context<R>, version: &Version) -> Result<Place> {
        let value = &mut [0; Version::MAX_SIZE][..self.value_size];
        version.encode(value);
        self.tree.put(cx, version.row.id.into(), value)
    }

    /// Removes a row's record. The caller holds the row's lock.
    pub(crate) fn remove(&self, cx: &Context<R>, id: Id) -> Result<()> {
        self.tree.delete(cx, id.into())
    }

    /// Stores the commit number that a reader has looked up, unless that would mean waiting or the
    /// row has a newer version by now. A later reader then tries again.
    pub(crate) fn try_clean_out(&self, cx: &Context<R>, found: &Found) -> bool {
        let Version { row, writer, committed, .. } = found.version;
        self.tree.try_patch(cx, found.place, row.id.into(), |value| {
            let stored = Version::decode(row.id, value);
            let lacks_it = stored.writer == writer && stored.committed.is_none();
            if lacks_it {
                Version { committed, ..stored }.encode(value);
            }
            lacks_it
        })
    }
}
