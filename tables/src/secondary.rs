//! The secondary tree on `k`, and the way back from its records to their rows.
//!
//! It has a record for each `k` that any version of a row may still need, and knows nothing of
//! transactions. A reader fetches the version that it sees, and skips the record if `k` differs.

use std::ops::ControlFlow;

use smo_protocols::Place;
use smo_runtime::Runtime;
use smo_store::{Context, Key, PageNo, Result};

use crate::clustered::{Clustered, Found};
use crate::table_tree::TableTree;
use crate::{Counts, Gpp, Id, Row, TableCount};

/// A guess is a page number.
pub(crate) const GUESS_SIZE: usize = size_of::<u32>();
/// Stands for a row whose page was not known, because it went into an insert buffer.
const NO_GUESS: [u8; GUESS_SIZE] = [0xff; GUESS_SIZE];

/// A secondary record's key. The id makes it unique.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct IndexKey(pub(crate) Key);

impl IndexKey {
    pub(crate) fn new(k: u32, id: Id) -> Self {
        Self(u64::from(k) << 32 | u64::from(id))
    }

    pub(crate) fn k(self) -> u32 {
        (self.0 >> 32) as u32
    }

    pub(crate) fn id(self) -> Id {
        self.0 as Id
    }

    pub(crate) fn next(self) -> Option<Self> {
        self.0.checked_add(1).map(Self)
    }
}

/// A secondary record, and where it was.
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub(crate) key: IndexKey,
    guess: Option<PageNo>,
    place: Place,
}

/// The guess in a secondary record's value, if it has one.
#[inline]
pub(crate) fn guess_in(value: &[u8]) -> Option<PageNo> {
    let bytes = value.first_chunk().filter(|&&bytes| bytes != NO_GUESS)?;
    Some(PageNo::new(u32::from_be_bytes(*bytes)))
}

pub(crate) struct Secondary<R: Runtime> {
    pub(crate) tree: TableTree<R>,
    gpp: Gpp,
}

impl<R: Runtime> Secondary<R> {
    pub(crate) fn new(tree: TableTree<R>, gpp: Gpp) -> Self {
        Self { tree, gpp }
    }

    /// Indexes a row that was just put at `place`. The caller holds the row's lock.
    pub(crate) fn put(&self, cx: &Context<R>, row: &Row, place: Place) -> Result<()> {
        let guess: &[u8] = match (self.gpp, place) {
            (Gpp::Off, _) => &[],
            (_, Place::Leaf(leaf)) => &leaf.get().to_be_bytes(),
            _ => &NO_GUESS,
        };
        self.tree.put(cx, IndexKey::new(row.k, row.id).0, guess).map(drop)
    }

    /// Removes a record. The caller holds the row's lock.
    pub(crate) fn remove(&self, cx: &Context<R>, key: IndexKey) -> Result<()> {
        self.tree.delete(cx, key.0)
    }

    /// Adds the records from `from` on to `batch`, until it holds `most`.
    pub(crate) fn scan(
        &self,
        cx: &Context<R>,
        from: IndexKey,
        most: usize,
        batch: &mut Vec<Entry>,
    ) {
        self.tree.scan(cx, from.0, &mut |record| {
            let guess = guess_in(record.value);
            batch.push(Entry { key: IndexKey(record.key), guess, place: record.place });
            if batch.len() < most { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
    }

    /// Fetches an entry's row: from the guessed page if it is there, and otherwise by a descent.
    #[inline]
    pub(crate) fn follow(
        &self,
        cx: &Context<R>,
        entry: &Entry,
        rows: &Clustered<R>,
        counts: &mut Counts,
    ) -> Option<Found> {
        let id = entry.key.id();
        if self.gpp == Gpp::Off {
            return rows.get(cx, id);
        }
        if let Some(found) = entry.guess.and_then(|guess| rows.get_at(cx, guess, id)) {
            counts[TableCount::GppHits] += 1;
            return Some(found);
        }
        counts[TableCount::GppMisses] += 1;
        let found = rows.get(cx, id)?;
        if self.gpp == Gpp::Cleanout
            && let Place::Leaf(leaf) = found.place
            && entry.guess != Some(leaf)
        {
            counts[TableCount::GppRepairs] += u64::from(self.try_repair(cx, entry, leaf));
        }
        Some(found)
    }

    /// Any number is safe as a guess, so this needs no row lock, and gives up rather than wait.
    fn try_repair(&self, cx: &Context<R>, entry: &Entry, leaf: PageNo) -> bool {
        self.tree.try_patch(cx, entry.place, entry.key.0, |value| {
            let is_wrong = guess_in(value) != Some(leaf);
            value.copy_from_slice(&leaf.get().to_be_bytes());
            is_wrong
        })
    }
}
