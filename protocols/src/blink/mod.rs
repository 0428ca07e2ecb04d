#![doc = include_str!("README.md")]

mod descend;
mod merge;
mod split;

use std::marker::PhantomData;

use smo_runtime::{LatchGuard, Runtime};
use smo_store::{Context, Epoch, Key, Layout, Level, Pages, Record, Result, Storage};

use self::descend::Latched;
pub(crate) use self::descend::{Descent, Path};
pub use self::merge::merge_under;
pub(crate) use self::split::Attempt;
use crate::common::{ALLOCATOR_ON, Shrink, Supplied, scan_leaves, wants_merge};
use crate::{Background, Info, Options, Place, Protocol, Tree, Visit};

pub(crate) struct BlinkProtocol;

impl Protocol for BlinkProtocol {
    const INFO: Info = Info::new(
        "blink",
        "B-link tree: splits in place under the index latch in S, one level at a time",
    )
    .descending_with(2)
    .with_options(&[ALLOCATOR_ON]);

    fn build<R: Runtime, L: Layout>(pages: Pages<R, L>, options: &Options) -> Box<dyn Tree<R>> {
        Box::new(Blink::<R, L>::new(pages, options))
    }
}

/// The tree. Its splits, merges and recovery hold for any descent `D`.
pub(crate) struct Blink<R: Runtime, L: Layout, D = Latched> {
    pub(crate) pages: Supplied<R, L>,
    descent: PhantomData<D>,
}

impl<R: Runtime, L: Layout, D> Blink<R, L, D> {
    pub(crate) fn new(pages: Pages<R, L>, options: &Options) -> Self {
        Self { pages: Supplied::new(pages, options), descent: PhantomData }
    }
}

impl<R: Runtime, L: Layout> Blink<R, L> {
    /// Begins an operation. The index stays in S from one mtr to the next, and no page that the
    /// operation has heard of is freed until it ends.
    #[inline]
    fn enter<'a>(&'a self, cx: &'a Context<R>) -> (LatchGuard<'a, R>, Epoch<'a, R>) {
        (self.pages.latch().shared(cx), self.pages.pool.enter(cx))
    }
}

impl<R: Runtime, L: Layout> Tree<R> for Blink<R, L> {
    fn storage(&self) -> &dyn Storage<R> {
        &*self.pages
    }

    /// Holds the index in S throughout, and one level's pages at a time.
    fn put(&self, cx: &Context<R>, key: Key, value: &[u8]) -> Result<Place> {
        let _operation = self.enter(cx);
        let row = Record::new(key, value);
        let mut path = Path::default();
        loop {
            let mtr = self.pages.begin(cx);
            let latch = |number| mtr.exclusive(number);
            let (mut leaf, cursor) = self.find_leaf(cx, key, latch, |page| path.remember(page));
            if leaf.try_put(cursor, row) {
                return Ok(Place::Leaf(leaf.number()));
            }
            let attempt = self.split(cx, leaf, row)?;
            mtr.commit();
            if let Some(home) = self.conclude(cx, attempt, &mut path)? {
                return Ok(Place::Leaf(home));
            }
        }
    }

    fn get(&self, cx: &Context<R>, key: Key, value: &mut [u8]) -> Option<Place> {
        let _operation = self.enter(cx);
        let (leaf, cursor) =
            self.find_leaf(cx, key, |number| self.pages.shared(cx, number), |_| {});
        leaf.get(cursor, value).map(Place::Leaf)
    }

    fn delete(&self, cx: &Context<R>, key: Key) -> Result<()> {
        let _operation = self.enter(cx);
        let mtr = self.pages.begin(cx);
        let (mut leaf, cursor) = self.find_leaf(cx, key, |number| mtr.exclusive(number), |_| {});
        if cursor.found {
            leaf.remove(cursor.slot);
        }
        let sparse = cursor.found && wants_merge(cx, &self.pages, &leaf);
        drop(leaf);
        mtr.commit();
        if sparse { self.shrink(cx, key, Level::LEAF) } else { Ok(()) }
    }

    fn scan(&self, cx: &Context<R>, from: Key, visit: &mut Visit<'_>) {
        let _operation = self.enter(cx);
        let start = self.find_leaf(cx, from, |number| self.pages.shared(cx, number), |_| {});
        scan_leaves(cx, &self.pages, start, visit);
    }

    /// Even if it fills no pool, the allocator thread frees the pages of merges.
    fn background(&self) -> Option<&dyn Background<R>> {
        Some(&self.pages)
    }

    fn recover(&self, cx: &Context<R>) -> Result<u64> {
        self.finish_recovery(cx)
    }
}
