//! A pool of allocated page numbers, and the allocator thread that keeps it.
//!
//! Allocating takes the root in SX and the space latch, which no split should wait for. So a
//! background thread does it ahead of need, and also frees the pages that merges have retired.

use smo_runtime::{Class, Count, LatchId, Locked, Mode, Runtime, Signal, Word};

use super::epochs::{Epochs, Running};
use super::stash::{self, BySegment, Stashes};
use super::{SEGMENT_LEVELS, segment_of};
use crate::buffer::Pin;
use crate::{Context, Epoch, Layout, Level, PageNo, PageS, Pages, Result, StoreConfig};

/// The most pages that a stash is asked to hold for one modification.
const MOST_RESERVED: usize = 8;

/// Whether the allocator thread fills the pool.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refill {
    /// It allocates ahead of need.
    Ahead,
    /// It only frees retired pages.
    Never,
}

/// The sizes of a pool, for leaves and then for other pages.
struct Watermarks {
    /// The allocator is woken below this, and fills to twice this: at least an extent each time.
    low: [usize; 2],
    /// The allocator is woken when this many pages have been retired.
    retired: usize,
}

impl Watermarks {
    fn of(config: &StoreConfig) -> Self {
        let extent = config.extent as usize;
        // Enough leaves for every thread to go on splitting while the allocator wakes.
        let leaves = extent * (config.threads / 2).clamp(1, 32);
        Self { low: [leaves, extent], retired: (extent / 4).max(1) }
    }
}

/// The most pages that a pool and its stashes can hold.
pub(crate) fn most_pooled(config: &StoreConfig) -> u32 {
    let marks = Watermarks::of(config);
    (2 * (marks.low[0] + marks.low[1] + MOST_RESERVED)
        + config.threads * (config.stash * stash::CROWDED_BATCHES + MOST_RESERVED)) as u32
}

#[derive(Default)]
struct Lists {
    /// Allocated pages, by segment.
    ready: BySegment,
    /// Pages taken out of the tree, which an operation may still reach.
    retired: Vec<(PageNo, Level)>,
    /// Whether the allocator has been woken and has not yet looked.
    woken: bool,
    /// Whether the last refill found the store full.
    exhausted: bool,
}

/// Retired pages, and the operations that must end before they are freed.
#[derive(Default)]
struct Limbo {
    pages: Vec<(PageNo, Level)>,
    readers: Running,
}

/// One tree's pool of pages.
pub struct Pool<R: Runtime> {
    refill: Refill,
    marks: Watermarks,
    lists: Locked<R, Lists>,
    stashes: Stashes<R>,
    /// Its latch is held for a whole round of the allocator's work.
    limbo: Locked<R, Limbo>,
    epochs: Epochs<R>,
    wanted: Signal<R>,
    refilled: Signal<R>,
    /// While this is zero there is no allocator thread, and whoever needs a round runs it.
    serving: Word<R>,
    stopping: Word<R>,
}

impl<R: Runtime> Pool<R> {
    fn id(number: u32) -> LatchId {
        LatchId::new(Class::PagePool, number)
    }

    /// An empty pool for a tree in a store of this size.
    pub fn new(config: &StoreConfig, refill: Refill) -> Self {
        Self {
            refill,
            marks: Watermarks::of(config),
            lists: Locked::new(Self::id(0), Lists::default()),
            stashes: Stashes::new(config),
            limbo: Locked::new(Self::id(2), Limbo::default()),
            epochs: Epochs::new(config.threads),
            wanted: Signal::default(),
            refilled: Signal::default(),
            serving: Word::default(),
            stopping: Word::default(),
        }
    }

    /// Marks this thread as inside an operation, until the guard is dropped.
    #[inline(always)]
    pub fn enter<'a>(&'a self, cx: &'a Context<R>) -> Epoch<'a, R> {
        self.epochs.enter(cx)
    }

    /// `N` pages for this level. If the pool is empty this signals the allocator and gives none. It
    /// never waits for the allocator, so page latches may be held.
    pub fn take<const N: usize>(&self, cx: &Context<R>, level: Level) -> Option<[PageNo; N]> {
        let stash = &mut self.stashes.own(cx)[segment_of(level)];
        if !self.top_up(cx, stash, level, N) {
            cx.count(Count::EmptyPool);
        }
        stash::pop(stash)
    }

    /// Waits until this thread can [`Pool::take`] `count` pages for this level, or eight if that is
    /// fewer. No page latch may be held, since the allocator needs the root.
    pub fn reserve<L: Layout>(
        &self,
        cx: &Context<R>,
        pages: &Pages<R, L>,
        level: Level,
        count: usize,
    ) -> Result<()> {
        let count = count.min(MOST_RESERVED);
        let has_enough =
            || self.top_up(cx, &mut self.stashes.own(cx)[segment_of(level)], level, count);
        while !has_enough() {
            let round = self.refilled.get(cx);
            let exhausted = self.lists.read(cx).exhausted;
            if has_enough() {
                break;
            } else if exhausted {
                return Err(pages.store.ran_out(cx));
            } else if self.serving.load(cx) == 0 {
                self.round(cx, pages);
            } else {
                self.refilled.wait_until(cx, Self::id(0), |now| now != round);
            }
        }
        Ok(())
    }

    /// Hands over a page that a committed mtr took out of the tree. It is freed once every operation
    /// now running has ended.
    pub fn retire<L: Layout>(
        &self,
        cx: &Context<R>,
        pages: &Pages<R, L>,
        page: PageNo,
        level: Level,
    ) {
        let mut lists = self.lists.lock(cx);
        lists.retired.push((page, level));
        let wake =
            lists.retired.len() >= self.marks.retired && !std::mem::replace(&mut lists.woken, true);
        drop(lists);
        if wake {
            self.wanted.add(cx, 1);
            if self.serving.load(cx) == 0 {
                self.round(cx, pages);
            }
        }
    }

    /// The allocator thread. Returns after [`Pool::stop`].
    pub fn serve<L: Layout>(&self, cx: &Context<R>, pages: &Pages<R, L>) {
        self.serving.store(cx, 1);
        loop {
            let calls = self.wanted.get(cx);
            if self.stopping.load(cx) != 0 {
                return;
            }
            self.round(cx, pages);
            self.wanted.idle_until(cx, |now| now != calls);
        }
    }

    /// Ends [`Pool::serve`], once no operation is running.
    pub fn stop(&self, cx: &Context<R>) {
        self.stopping.store(cx, 1);
        self.wanted.add(cx, 1);
    }

    /// One round of the allocator's work: frees what nobody can reach, and refills what is low.
    pub fn round<L: Layout>(&self, cx: &Context<R>, pages: &Pages<R, L>) {
        let _phase = cx.phase("refill");
        let mut limbo = self.limbo.lock(cx);
        let mut unreachable = self.reap(cx, &mut limbo);
        let (retired, shortfall) = {
            let mut lists = self.lists.lock(cx);
            lists.woken = false;
            let retired = if limbo.pages.is_empty() {
                std::mem::take(&mut lists.retired)
            } else {
                Vec::new()
            };
            (retired, [0, 1].map(|segment| self.shortfall(&lists, segment)))
        };
        if !retired.is_empty() {
            *limbo = Limbo { pages: retired, readers: self.epochs.running(cx) };
            unreachable.extend(self.reap(cx, &mut limbo));
        }
        if !unreachable.is_empty() || shortfall != [0, 0] {
            let fresh = Self::exchange(cx, pages, unreachable, shortfall);
            let mut lists = self.lists.lock(cx);
            lists.exhausted = (0..2).any(|segment| fresh[segment].len() < shortfall[segment]);
            lists
                .ready
                .iter_mut()
                .zip(fresh)
                .for_each(|(ready, fresh)| ready.extend(fresh.into_iter().rev()));
        }
        self.refilled.add(cx, 1);
    }

    /// Frees every page that it holds, once every thread has ended. It can then be used again.
    pub fn empty<L: Layout>(&self, cx: &Context<R>, pages: &Pages<R, L>) {
        let Lists { ready, mut retired, .. } = std::mem::take(&mut *self.lists.lock(cx));
        retired.append(&mut self.limbo.lock(cx).pages);
        retired.extend(self.stashes.take_all(cx));
        retired.extend(stash::with_levels(ready));
        Self::exchange(cx, pages, retired, [0, 0]);
        self.serving.store(cx, 0);
        self.stopping.store(cx, 0);
    }

    /// Moves pages from the pool until `stash` has `count`, if there are that many.
    fn top_up(&self, cx: &Context<R>, stash: &mut Vec<PageNo>, level: Level, count: usize) -> bool {
        if stash.len() < count {
            let segment = segment_of(level);
            let (mut lists, taken) =
                self.stashes.visit(cx, &self.lists, segment, count - stash.len());
            let ready = &mut lists.ready[segment];
            stash.extend(ready.drain(ready.len().saturating_sub(taken)..));
            let wake =
                ready.len() < self.marks.low[segment] && !std::mem::replace(&mut lists.woken, true);
            drop(lists);
            if wake {
                self.wanted.add(cx, 1);
            }
        }
        stash.len() >= count
    }

    fn shortfall(&self, lists: &Lists, segment: usize) -> usize {
        let ready = lists.ready[segment].len();
        let low = self.marks.low[segment];
        if self.refill == Refill::Ahead && ready < low { 2 * low - ready } else { 0 }
    }

    /// The pages in limbo, if nobody can reach them any more.
    fn reap(&self, cx: &Context<R>, limbo: &mut Limbo) -> Vec<(PageNo, Level)> {
        if self.epochs.have_ended(cx, &mut limbo.readers) {
            std::mem::take(&mut limbo.pages)
        } else {
            Vec::new()
        }
    }

    /// Frees and allocates under InnoDB's latches: the root, which holds the segment headers, in SX,
    /// and then the space latch. The lists are not latched meanwhile.
    fn exchange<L: Layout>(
        cx: &Context<R>,
        pages: &Pages<R, L>,
        freed: Vec<(PageNo, Level)>,
        wanted: [usize; 2],
    ) -> BySegment {
        let _root = PageS::acquire(pages.page(cx, pages.root(), Pin::Guard), Mode::SharedExclusive);
        let mut space = pages.store.space.lock(cx);
        for (page, level) in freed {
            space.free(pages, level, page);
            pages.poison(cx, page, level);
        }
        [0, 1].map(|segment| {
            space.allocate_up_to(cx, pages, SEGMENT_LEVELS[segment], wanted[segment])
        })
    }
}
