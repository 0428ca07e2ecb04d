//! Where a tree's new pages come from: the file space, or an allocator thread's pool.

use std::ops::Deref;

use smo_runtime::{Count, Runtime};
use smo_store::{Context, Layout, Level, PageNo, Pages, Pool, Refill, Result};

use crate::{Background, OptionInfo, Options};

const OPTION: &str = "allocator";
const HELP: &str = "take new pages from an allocator thread's pool";

/// The option `allocator`, off unless it is asked for.
pub(crate) const ALLOCATOR_OFF: OptionInfo = OptionInfo::new(OPTION, &["off", "on"], HELP);
/// The same, on by default.
pub(crate) const ALLOCATOR_ON: OptionInfo = OptionInfo::new(OPTION, &["on", "off"], HELP);

/// The pool has too few pages. Let go of every page, call [`Supplied::wait_for`], and try again.
#[derive(Clone, Copy)]
pub(crate) struct EmptyPool {
    level: Level,
    count: usize,
}

/// A tree's pages, with the supply of new ones. It is the allocator thread too.
pub(crate) struct Supplied<R: Runtime, L: Layout> {
    pages: Pages<R, L>,
    pub(crate) pool: Pool<R>,
    refill: Refill,
}

impl<R: Runtime, L: Layout> Supplied<R, L> {
    pub(crate) fn new(pages: Pages<R, L>, options: &Options) -> Self {
        let refill = if options.is(OPTION, "on") { Refill::Ahead } else { Refill::Never };
        Self { pool: Pool::new(pages.store().config(), refill), pages, refill }
    }

    /// The pool, if new pages come from it.
    pub(crate) fn filled_pool(&self) -> Option<&Pool<R>> {
        (self.refill == Refill::Ahead).then_some(&self.pool)
    }

    /// The allocator thread, if new pages come from it.
    pub(crate) fn allocator(&self) -> Option<&dyn Background<R>> {
        self.filled_pool().map(|_| self as _)
    }

    /// `N` pages for this level. It never waits for the allocator, so page latches may be held.
    pub(crate) fn new_pages<const N: usize>(
        &self,
        cx: &Context<R>,
        level: Level,
    ) -> Result<Result<[PageNo; N], EmptyPool>> {
        match self.filled_pool() {
            Some(pool) => Ok(pool.take(cx, level).ok_or(EmptyPool { level, count: N })),
            None => self.pages.allocate(cx, level).map(Ok),
        }
    }

    /// Counts a restart, and waits for the pages that this thread lacked. No page latch may be held.
    #[cold]
    pub(crate) fn wait_for(&self, cx: &Context<R>, lack: EmptyPool) -> Result<()> {
        cx.count(Count::Restarts);
        self.pool.reserve(cx, &self.pages, lack.level, lack.count)
    }
}

impl<R: Runtime, L: Layout> Deref for Supplied<R, L> {
    type Target = Pages<R, L>;

    #[inline(always)]
    fn deref(&self) -> &Pages<R, L> {
        &self.pages
    }
}

impl<R: Runtime, L: Layout> Background<R> for Supplied<R, L> {
    fn name(&self) -> &'static str {
        "allocator"
    }

    fn prepare(&self, cx: &Context<R>) -> Result<()> {
        self.pool.round(cx, &self.pages);
        Ok(())
    }

    fn run(&self, cx: &Context<R>) -> Result<()> {
        self.pool.serve(cx, &self.pages);
        Ok(())
    }

    fn stop(&self, cx: &Context<R>) {
        self.pool.stop(cx);
    }

    fn finish(&self, cx: &Context<R>) -> Result<()> {
        self.pool.empty(cx, &self.pages);
        Ok(())
    }
}
