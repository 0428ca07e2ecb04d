#![doc = include_str!("README.md")]

mod descend;
mod merge;
mod split;

use smo_runtime::Runtime;
use smo_store::{Context, Key, Layout, Level, Pages, Record, Result, Storage};

pub use self::descend::couple_down;
use crate::common::{ALLOCATOR_OFF, Shrink, Supplied, scan_leaves, wants_merge};
use crate::{Background, Info, OptionInfo, Options, Place, Protocol, Tree, Visit};

pub(crate) struct PolarProtocol;

impl Protocol for PolarProtocol {
    const INFO: Info = Info::new(
        "polar",
        "PolarDB: latch coupling, no index latch, and splits in separate phases",
    )
    .descending_with(2)
    .with_options(&[
        OptionInfo::new(
            "links",
            &["keep", "drop"],
            "leave a link once it is posted, or drop it in a third phase",
        ),
        ALLOCATOR_OFF,
    ]);

    fn build<R: Runtime, L: Layout>(pages: Pages<R, L>, options: &Options) -> Box<dyn Tree<R>> {
        let drops_links = options.is("links", "drop");
        Box::new(Polar { pages: Supplied::new(pages, options), drops_links })
    }
}

struct Polar<R: Runtime, L: Layout> {
    pages: Supplied<R, L>,
    /// Whether a split has its third phase.
    drops_links: bool,
}

impl<R: Runtime, L: Layout> Tree<R> for Polar<R, L> {
    fn storage(&self) -> &dyn Storage<R> {
        &*self.pages
    }

    fn put(&self, cx: &Context<R>, key: Key, value: &[u8]) -> Result<Place> {
        let row = Record::new(key, value);
        loop {
            let mtr = self.pages.begin(cx);
            let (mut leaf, cursor) =
                self.descend(cx, key, Level::LEAF, |number| mtr.exclusive(number));
            if leaf.try_put(cursor, row) {
                return Ok(Place::Leaf(leaf.number()));
            }
            let split = self.split(cx, leaf, row)?;
            mtr.commit();
            match split {
                Ok((home, unposted)) => {
                    self.post_upwards(cx, unposted, Level::LEAF)?;
                    return Ok(Place::Leaf(home));
                }
                Err(lack) => self.pages.wait_for(cx, lack)?,
            }
        }
    }

    fn get(&self, cx: &Context<R>, key: Key, value: &mut [u8]) -> Option<Place> {
        let (leaf, cursor) =
            self.descend(cx, key, Level::LEAF, |number| self.pages.shared(cx, number));
        leaf.get(cursor, value).map(Place::Leaf)
    }

    fn delete(&self, cx: &Context<R>, key: Key) -> Result<()> {
        let mtr = self.pages.begin(cx);
        let (mut leaf, cursor) = self.descend(cx, key, Level::LEAF, |number| mtr.exclusive(number));
        if cursor.found {
            leaf.remove(cursor.slot);
        }
        let sparse = cursor.found && wants_merge(cx, &self.pages, &leaf);
        drop(leaf);
        mtr.commit();
        if sparse { self.shrink(cx, key, Level::LEAF) } else { Ok(()) }
    }

    fn scan(&self, cx: &Context<R>, from: Key, visit: &mut Visit<'_>) {
        let start = self.descend(cx, from, Level::LEAF, |number| self.pages.shared(cx, number));
        scan_leaves(cx, &self.pages, start, visit);
    }

    fn background(&self) -> Option<&dyn Background<R>> {
        self.pages.allocator()
    }

    fn recover(&self, cx: &Context<R>) -> Result<u64> {
        let finished = self.finish_links(cx);
        self.pages.finish(cx).and(finished)
    }
}
