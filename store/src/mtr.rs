//! Mini-transactions: changes to a few pages that happen all at once or not at all.

use std::cell::RefCell;

use smallvec::SmallVec;
use smo_runtime::{LockedGuard, Mode, Runtime};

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

/// A mini-transaction (mtr) on one tree. Dropping it commits.
///
/// A page that it changed stays latched until then, whatever becomes of the guard. So does a page
/// taken with a `hold` method, and the space latch. Other guards let go when they are dropped.
pub struct Mtr<'a, R: Runtime, L: Layout> {
    pages: &'a Pages<R, L>,
    cx: &'a Context<R>,
    memo: RefCell<SmallVec<[Held; 8]>>,
    space: RefCell<Option<LockedGuard<'a, R, Space>>>,
}

/// The pages of a committed mtr, held in S until this is dropped.
#[must_use]
pub struct Committed<'a, R: Runtime, L: Layout> {
    mtr: Mtr<'a, R, L>,
}

impl<'a, R: Runtime, L: Layout> Mtr<'a, R, L> {
    #[inline(always)]
    pub(crate) fn new(pages: &'a Pages<R, L>, cx: &'a Context<R>) -> Self {
        Self { pages, cx, memo: RefCell::default(), space: RefCell::default() }
    }

    /// The thread that runs it.
    #[inline(always)]
    pub fn cx(&self) -> &'a Context<R> {
        self.cx
    }

    /// Latches a page in X, unless this mtr is already holding it until commit.
    #[inline(always)]
    pub fn exclusive(&self, number: PageNo) -> PageX<'_, 'a, R, L> {
        self.latch(number, true)
    }

    /// Latches a page in X until commit.
    pub fn hold(&self, number: PageNo) -> PageX<'_, 'a, R, L> {
        self.latch(number, true).kept()
    }

    /// Like [`Mtr::hold`], outside the latch order. The caller knows that no holder of this page
    /// can be waiting for the caller.
    pub fn hold_covered(&self, number: PageNo) -> PageX<'_, 'a, R, L> {
        self.latch(number, false).kept()
    }

    /// Latches a page in SX until commit. That keeps writers out and lets readers pass.
    pub fn hold_shared_exclusive(&self, number: PageNo) {
        self.pages.peek(self.cx, number).acquire(Mode::SharedExclusive, true);
        self.memo.borrow_mut().push(Held::new(number, Mode::SharedExclusive, false));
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
        let mut page = self.latch(number, false);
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
    pub fn commit_and_share_briefly(mut self) -> Committed<'a, R, L> {
        self.log_changes();
        for held in self.memo.get_mut().iter_mut().filter(|held| held.mode == Mode::Exclusive) {
            let page = self.pages.peek(self.cx, held.page);
            let has_sleepers = page.latch().downgrade(self.cx, held.changed, || page.latch_id());
            *held = Held { has_sleepers, ..Held::new(held.page, Mode::Shared, false) };
        }
        self.release_space();
        Committed { mtr: self }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn latch(&self, number: PageNo, ordered: bool) -> PageX<'_, 'a, R, L> {
        let page = self.pages.peek(self.cx, number);
        let held = self.memo.borrow().iter().find(|held| held.page == number).map(|held| held.mode);
        match held {
            Some(mode) => {
                assert_eq!(mode, Mode::Exclusive, "{number} is held in SX, which cannot become X")
            }
            None => page.acquire(Mode::Exclusive, ordered),
        }
        PageX::new(page, self, held.is_some())
    }

    /// Takes over an X latch from its guard.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn adopt(&self, page: PageNo, changed: bool) {
        self.memo.borrow_mut().push(Held::new(page, Mode::Exclusive, changed));
    }

    pub(crate) fn mark_changed(&self, page: PageNo) {
        self.memo
            .borrow_mut()
            .iter_mut()
            .filter(|held| held.page == page)
            .for_each(|held| held.changed = true);
    }

    /// Gives its changes their place in the log, if there is one, before any latch is let go.
    #[inline]
    fn log_changes(&self) {
        if let Some(log) = self.pages.store.recording_log()
            && self.memo.borrow().iter().any(|held| held.changed)
        {
            log.append(self.cx, self.pages);
        }
    }

    fn with_space<T>(&self, work: impl FnOnce(&mut Space) -> T) -> T {
        work(self.space.borrow_mut().get_or_insert_with(|| self.pages.store.space.lock(self.cx)))
    }

    #[inline(always)]
    fn release_space(&mut self) {
        if let Some(mut space) = self.space.get_mut().take()
            && R::hunts(self.cx.local())
        {
            for (page, level) in space.to_poison.drain(..) {
                self.pages.poison(self.cx, page, level);
            }
        }
    }

    #[cold]
    #[inline(never)]
    fn wake_sleepers(&self) {
        for held in self.memo.borrow().iter().rev().filter(|held| held.has_sleepers) {
            self.pages.peek(self.cx, held.page).latch().wake(self.cx);
        }
    }
}

impl<R: Runtime, L: Layout> Drop for Mtr<'_, R, L> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn drop(&mut self) {
        self.log_changes();
        let mut any_sleepers = false;
        for held in self.memo.get_mut().iter_mut().rev() {
            let page = self.pages.peek(self.cx, held.page);
            held.has_sleepers |=
                page.latch().release_quietly(self.cx, held.mode, held.changed, || page.latch_id());
            any_sleepers |= held.has_sleepers;
        }
        self.release_space();
        if any_sleepers {
            self.wake_sleepers();
        }
    }
}
