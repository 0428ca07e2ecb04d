#![doc = include_str!("README.md")]

mod board;
mod combine;
mod descend;
mod desk;
#[cfg(test)]
mod orderings;
mod read;
mod slots;
mod span;
mod write;

use smo_runtime::Runtime;
use smo_store::{Context, Key, Layout, PageNo, Pages, Result, Storage};

use self::board::Board;
use self::descend::Optimistic;
use crate::blink::Blink;
use crate::common::ALLOCATOR_OFF;
use crate::common::read_guess;
use crate::{Background, Info, OptionInfo, Options, Place, Protocol, Tree, Visit};

const COMBINE: OptionInfo =
    OptionInfo::new("combine", &["on", "off"], "let one thread make all the writes at a hot leaf");

pub(crate) struct BlinkOlcProtocol;

impl Protocol for BlinkOlcProtocol {
    const INFO: Info = Info::new(
        "blink-olc",
        "B-link tree with optimistic descents, whose writers combine at a hot leaf",
    )
    .with_options(&[COMBINE, ALLOCATOR_OFF]);

    fn build<R: Runtime, L: Layout>(pages: Pages<R, L>, options: &Options) -> Box<dyn Tree<R>> {
        let board = options.is(COMBINE.name, "on").then(|| Board::new(&pages));
        Box::new(BlinkOlc { tree: Blink::new(pages, options), board })
    }
}

/// Each operation enters an epoch, so no page that it has heard of is freed until it ends.
struct BlinkOlc<R: Runtime, L: Layout> {
    tree: Blink<R, L, Optimistic>,
    board: Option<Board<R>>,
}

impl<R: Runtime, L: Layout> Tree<R> for BlinkOlc<R, L> {
    fn storage(&self) -> &dyn Storage<R> {
        &*self.tree.pages
    }

    fn put(&self, cx: &Context<R>, key: Key, value: &[u8]) -> Result<Place> {
        let _operation = self.tree.pages.pool.enter(cx);
        Ok(Place::Leaf(self.write(cx, key, Some(value))?))
    }

    fn get(&self, cx: &Context<R>, key: Key, value: &mut [u8]) -> Option<Place> {
        let _operation = self.tree.pages.pool.enter(cx);
        self.read_row(cx, key, value).map(Place::Leaf)
    }

    fn delete(&self, cx: &Context<R>, key: Key) -> Result<()> {
        let _operation = self.tree.pages.pool.enter(cx);
        self.write(cx, key, None)?;
        Ok(())
    }

    fn scan(&self, cx: &Context<R>, from: Key, visit: &mut Visit<'_>) {
        let _operation = self.tree.pages.pool.enter(cx);
        self.read_rows(cx, from, visit);
    }

    fn get_at(&self, cx: &Context<R>, guess: PageNo, key: Key, value: &mut [u8]) -> bool {
        read_guess(cx, &self.tree.pages, guess, key, value)
    }

    /// Even if it fills no pool, the allocator thread frees the pages of merges.
    fn background(&self) -> Option<&dyn Background<R>> {
        Some(&self.tree.pages)
    }

    fn recover(&self, cx: &Context<R>) -> Result<u64> {
        self.tree.finish_recovery(cx)
    }
}
