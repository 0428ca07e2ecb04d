//! One tree's pages, as a protocol sees them.

use std::ops::Deref;

use smo_runtime::{Conflict, Mode, Runtime};

use crate::buffer::Pin;
use crate::{Context, Index, Layout, Level, Limits, Mtr, Page, PageNo, PageO, PageS};

/// An [`Index`] whose layout is known, and so whose pages can be read.
pub struct Pages<R: Runtime, L: Layout> {
    index: Index<R>,
    pub(crate) layout: L,
}

impl<R: Runtime, L: Layout> Pages<R, L> {
    pub(crate) fn new(index: Index<R>) -> Self {
        Self { layout: L::new(index.shape()).searched(index.store.config().search), index }
    }

    /// How many records a page of this level holds.
    #[inline(always)]
    pub fn limits(&self, level: Level) -> &Limits {
        self.layout.limits(level)
    }

    /// Begins a mini-transaction, through which pages are latched in X and changed.
    #[inline(always)]
    pub fn begin<'a>(&'a self, cx: &'a Context<R>) -> Mtr<'a, R, L> {
        Mtr::new(self, cx)
    }

    /// Latches a page in S.
    #[inline(always)]
    pub fn shared<'a>(&'a self, cx: &'a Context<R>, number: PageNo) -> PageS<'a, R, L> {
        PageS::acquire(self.page(cx, number, Pin::Guard), Mode::Shared)
    }

    /// Begins an optimistic read of a page.
    #[inline(always)]
    pub fn optimistic<'a>(
        &'a self,
        cx: &'a Context<R>,
        number: PageNo,
    ) -> Result<PageO<'a, R, L>, Conflict> {
        PageO::begin(self.page(cx, number, Pin::Guard))
    }

    /// Like [`Pages::optimistic`], for a number that may be anything. Gives none if there is no such
    /// page.
    pub fn try_optimistic<'a>(
        &'a self,
        cx: &'a Context<R>,
        number: PageNo,
    ) -> Option<PageO<'a, R, L>> {
        PageO::begin(self.try_page(cx, number, Pin::Guard)?).ok()
    }

    /// A page with no latch. What it shows is only a hint, unless the caller knows that nobody else
    /// can be changing it. With a buffer pool, the view lasts for this thread's next six peeks.
    ///
    /// # Panics
    /// If the page was never allocated: a number read from a torn page must be validated first.
    #[inline(always)]
    pub fn peek<'a>(&'a self, cx: &'a Context<R>, number: PageNo) -> Page<'a, R, L> {
        self.page(cx, number, Pin::Peek).peeked()
    }

    /// Starts to read a page from disk in the background, if a buffer pool lacks it.
    #[inline]
    pub fn read_ahead(&self, cx: &Context<R>, number: PageNo) {
        if let Some(pool) = self.store.buffer_pool() {
            pool.read_ahead(cx, number);
        }
    }

    #[inline(always)]
    pub(crate) fn page<'a>(
        &'a self,
        cx: &'a Context<R>,
        number: PageNo,
        pin: Pin,
    ) -> Page<'a, R, L> {
        self.try_page(cx, number, pin).expect("a link leads to a page that was allocated")
    }

    #[inline(always)]
    pub(crate) fn try_page<'a>(
        &'a self,
        cx: &'a Context<R>,
        number: PageNo,
        pin: Pin,
    ) -> Option<Page<'a, R, L>> {
        Some(Page::new(self, cx, number, self.store.frame(cx, number, pin)?))
    }
}

impl<R: Runtime, L: Layout> Deref for Pages<R, L> {
    type Target = Index<R>;

    #[inline(always)]
    fn deref(&self) -> &Index<R> {
        &self.index
    }
}
