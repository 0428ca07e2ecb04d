//! Mini-transactions: changes to a few pages that happen all at once or not at all.

use std::cell::{Cell, OnceCell, RefCell};

use smallvec::SmallVec;
use smo_runtime::{LockedGuard, Mode, Runtime};

use crate::buffer::Pin;
use crate::frames::Frame;
use crate::space::Space;
use crate::{Context, Edit, Layout, Level, Page, PageNo, PageX, Pages, Result};

/// A page latch that is held until commit.
#[derive(Clone, Copy)]
struct Held {
    page: PageNo,
    mode: Mode,
    changed: bool,
    /// Whether a release has left threads asleep on it.
    has_sleepers: bool,
}

impl Held {
    #[inline(always)]
    fn new(page: PageNo, mode: Mode, changed: bool) -> Self {
        Self { page, mode, changed, has_sleepers: false }
    }
}

/// All that an mtr holds until commit.
struct Memo<'a, R: Runtime> {
    pages: RefCell<SmallVec<[Held; 8]>>,
    space: RefCell<Option<LockedGuard<'a, R, Space>>>,
}

/// A mini-transaction (mtr) on one tree. Dropping it commits.
///
/// A page that it changed stays latched until then, whatever becomes of the guard. So does a page
/// taken with a `hold` method, and the space latch. Other guards let go when they are dropped.
pub struct Mtr<'a, R: Runtime, L: Layout> {
    pages: &'a Pages<R, L>,
    cx: &'a Context<R>,
    /// A changed page, while the mtr holds nothing else and there is no log. Most mtrs end so, and
    /// their commit is one release.
    lone: Cell<Option<(PageNo, Frame<'a, R>)>>,
    /// Made when `lone` will not do, which then stays empty.
    memo: OnceCell<Memo<'a, R>>,
}

/// The pages of a committed mtr, held in S until this is dropped.
#[must_use]
pub struct Committed<'a, R: Runtime, L: Layout> {
    mtr: Mtr<'a, R, L>,
}

impl<'a, R: Runtime, L: Layout> Mtr<'a, R, L> {
    #[inline(always)]
    pub(crate) fn new(pages: &'a Pages<R, L>, cx: &'a Context<R>) -> Self {
        Self { pages, cx, lone: Cell::new(None), memo: OnceCell::new() }
    }

    /// The thread that runs it.
    #[inline(always)]
    pub fn cx(&self) -> &'a Context<R> {
        self.cx
    }

    /// Latches a page in X, unless this mtr is already holding it until commit.
    #[inline(always)]
    pub fn exclusive(&self, number: PageNo) -> PageX<'_, 'a, R, L> {
        self.latch(number, true, Pin::Guard)
    }

    /// Latches a page in X until commit.
    pub fn hold(&self, number: PageNo) -> PageX<'_, 'a, R, L> {
        self.latch(number, true, Pin::Guard).kept()
    }

    /// Like [`Mtr::hold`], outside the latch order. The caller knows that no holder of this page
    /// can be waiting for the caller.
    pub fn hold_covered(&self, number: PageNo) -> PageX<'_, 'a, R, L> {
        self.latch(number, false, Pin::Guard).kept()
    }

    /// Latches a page in SX until commit. That keeps writers out and lets readers pass.
    pub fn hold_shared_exclusive(&self, number: PageNo) {
        self.pages.page(self.cx, number, Pin::Guard).acquire(Mode::SharedExclusive, true);
        self.note(Held::new(number, Mode::SharedExclusive, false));
    }

    /// Latches a page in X if that needs no waiting.
    pub(crate) fn try_exclusive(&self, page: Page<'a, R, L>) -> Option<PageX<'_, 'a, R, L>> {
        page.latch()
            .try_acquire(self.cx, Mode::Exclusive, || page.latch_id())
            .then(|| PageX::new(page, self, false))
    }

    /// Makes a newly allocated page an empty page of this tree. No link leads to it yet, so only a
    /// passing guess or checkpoint can be holding it.
    pub fn create(&self, number: PageNo, level: Level) -> PageX<'_, 'a, R, L> {
        let mut page = self.latch(number, false, Pin::Blank);
        page.apply(Edit::Format { number, index: self.pages.id(), level });
        page
    }

    /// Takes the space latch until commit, and fails unless `count` more pages can be allocated.
    pub fn reserve(&self, count: usize) -> Result<()> {
        self.with_space(|space| space.reserve(self.cx, self.pages, count))
    }

    /// Allocates pages for this level, and holds the space latch until commit.
    pub fn allocate<const N: usize>(&self, level: Level) -> Result<[PageNo; N]> {
        self.with_space(|space| space.allocate_all(self.cx, self.pages, level))
    }

    /// Frees a page that is out of the tree, and holds the space latch until commit.
    pub fn free(&self, number: PageNo, level: Level) {
        self.with_space(|space| {
            space.free(self.pages, level, number);
            space.to_poison.extend(R::hunts(self.cx.local()).then_some((number, level)));
        });
    }

    /// Commits, and lets go of every latch, newest first. Only then does it wake their sleepers,
    /// which takes far longer than most mtrs do.
    #[inline(always)]
    pub fn commit(self) {}

    /// Commits, and turns the X latches into S with no writer getting in between.
    pub fn commit_and_share(self) -> Committed<'a, R, L> {
        let committed = self.commit_and_share_briefly();
        committed.mtr.wake_sleepers();
        committed
    }

    /// Like [`Mtr::commit_and_share`], and leaves threads asleep on those pages until the S latches
    /// go. Waking them first would hold the pages for far longer than a short step does.
    pub fn commit_and_share_briefly(self) -> Committed<'a, R, L> {
        self.log_changes();
        let mut pages = self.memo().pages.borrow_mut();
        for held in pages.iter_mut().filter(|held| held.mode == Mode::Exclusive) {
            let page = self.pages.page(self.cx, held.page, Pin::Held);
            let has_sleepers = page.latch().downgrade(self.cx, held.changed, || page.latch_id());
            *held = Held { has_sleepers, ..Held::new(held.page, Mode::Shared, false) };
        }
        drop(pages);
        self.release_space();
        Committed { mtr: self }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn latch(&self, number: PageNo, ordered: bool, pin: Pin) -> PageX<'_, 'a, R, L> {
        let page = self.pages.page(self.cx, number, pin);
        let is_held = !self.is_empty() && self.holds_exclusive(number);
        if !is_held {
            page.acquire(Mode::Exclusive, ordered);
        }
        PageX::new(page, self, is_held)
    }

    #[inline(always)]
    fn is_empty(&self) -> bool {
        self.lone.get().is_none() && self.memo.get().is_none()
    }

    fn holds_exclusive(&self, number: PageNo) -> bool {
        let pages = self.memo().pages.borrow();
        let Some(held) = pages.iter().find(|held| held.page == number) else { return false };
        assert_eq!(held.mode, Mode::Exclusive, "{number} is held in SX, which cannot become X");
        true
    }

    /// Takes over an X latch from its guard.
    #[inline(always)]
    pub(crate) fn adopt(&self, page: Page<'a, R, L>, changed: bool) {
        if changed && self.is_empty() && self.pages.store.log().is_none() {
            self.lone.set(Some((page.number(), page.frame())));
        } else {
            self.note(Held::new(page.number(), Mode::Exclusive, changed));
        }
    }

    #[inline(never)]
    pub(crate) fn mark_changed(&self, page: PageNo) {
        let mut pages = self.memo().pages.borrow_mut();
        pages.iter_mut().filter(|held| held.page == page).for_each(|held| held.changed = true);
    }

    #[inline(never)]
    fn note(&self, held: Held) {
        self.memo().pages.borrow_mut().push(held);
    }

    fn memo(&self) -> &Memo<'a, R> {
        self.memo.get_or_init(|| {
            let mut pages = SmallVec::new();
            if let Some((page, _)) = self.lone.take() {
                pages.push(Held::new(page, Mode::Exclusive, true));
            }
            Memo { pages: RefCell::new(pages), space: RefCell::new(None) }
        })
    }

    /// Gives its changes their place in the log, if there is one, before any latch is let go.
    #[inline]
    fn log_changes(&self) {
        if let Some(log) = self.pages.store.recording_log()
            && self.memo().pages.borrow().iter().any(|held| held.changed)
        {
            log.append(self.cx, self.pages);
        }
    }

    fn with_space<T>(&self, work: impl FnOnce(&mut Space) -> T) -> T {
        let mut space = self.memo().space.borrow_mut();
        work(space.get_or_insert_with(|| self.pages.store.space.lock(self.cx)))
    }

    #[inline(always)]
    fn release_space(&self) {
        if let Some(mut space) = self.memo().space.take()
            && R::hunts(self.cx.local())
        {
            for (page, level) in space.to_poison.drain(..) {
                self.pages.poison(self.cx, page, level);
            }
        }
    }

    #[inline(never)]
    fn commit_memo(&mut self) {
        self.log_changes();
        let mut any_sleepers = false;
        for held in self.memo().pages.borrow_mut().iter_mut().rev() {
            let page = self.pages.page(self.cx, held.page, Pin::Held);
            held.has_sleepers |=
                page.latch().release_quietly(self.cx, held.mode, held.changed, || page.latch_id());
            any_sleepers |= held.has_sleepers;
        }
        self.release_space();
        if any_sleepers {
            self.wake_sleepers();
        }
    }

    #[cold]
    #[inline(never)]
    fn wake_sleepers(&self) {
        for held in self.memo().pages.borrow().iter().rev().filter(|held| held.has_sleepers) {
            // It has been let go. If it has been evicted too, that woke its sleepers.
            if let Some(page) = self.pages.try_page(self.cx, held.page, Pin::Held) {
                page.latch().wake(self.cx);
            }
        }
    }
}

impl<R: Runtime, L: Layout> Drop for Mtr<'_, R, L> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn drop(&mut self) {
        if let Some((number, frame)) = self.lone.get() {
            Page::new(self.pages, self.cx, number, frame).release(Mode::Exclusive, true);
        } else if self.memo.get().is_some() {
            self.commit_memo();
        }
    }
}
