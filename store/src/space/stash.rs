//! Each thread's own few allocated pages, so that the place they come from is no hot spot.

use smo_runtime::{Class, LatchId, Locked, LockedGuard, PerThread, Runtime};

use super::SEGMENT_LEVELS;
use crate::{Context, Level, PageNo, StoreConfig};

/// A thread that had to wait for the source takes this many batches. Otherwise a source near its limit
/// tips into a convoy of sleepers, and stays there.
pub(super) const CROWDED_BATCHES: usize = 2;

/// Allocated pages by segment. The next to be used is the last.
pub(super) type BySegment = [Vec<PageNo>; 2];

/// A stash for each thread of a store.
pub(crate) struct Stashes<R: Runtime> {
    threads: PerThread<Locked<R, BySegment>>,
    /// How many pages a stash takes at a time. Inner pages split too seldom to be worth keeping.
    batch: [usize; 2],
}

impl<R: Runtime> Stashes<R> {
    pub(crate) fn new(config: &StoreConfig) -> Self {
        let id = LatchId::new(Class::PagePool, 1);
        Self {
            threads: PerThread::new(config.threads, || Locked::new(id, BySegment::default())),
            batch: [config.stash.max(1), 1],
        }
    }

    /// Whether this thread takes pages of `segment` several at a time.
    pub(super) fn batches(&self, cx: &Context<R>, segment: usize) -> bool {
        self.batch[segment] > 1 && self.threads.has(cx)
    }

    /// Latches the `source` of a stash of `segment` that lacks `missing` pages, and says how many to
    /// fetch.
    pub(super) fn visit<'a, T>(
        &self,
        cx: &'a Context<R>,
        source: &'a Locked<R, T>,
        segment: usize,
        missing: usize,
    ) -> (LockedGuard<'a, R, T>, usize) {
        let waits = cx.waits();
        let source = source.lock(cx);
        let batch = self.batch[segment];
        let times = if batch > 1 && cx.waits() != waits { CROWDED_BATCHES } else { 1 };
        (source, missing.max(batch * times))
    }

    /// This thread's stash.
    pub(super) fn own<'a>(&'a self, cx: &'a Context<R>) -> LockedGuard<'a, R, BySegment> {
        self.threads.of(cx).lock(cx)
    }

    /// Every stashed page.
    pub(super) fn pages(&self, cx: &Context<R>) -> Vec<PageNo> {
        self.threads.iter().flat_map(|stash| stash.read(cx).concat()).collect()
    }

    /// Empties every stash.
    pub(super) fn take_all(&self, cx: &Context<R>) -> Vec<(PageNo, Level)> {
        let stashes = self.threads.iter().map(|stash| std::mem::take(&mut *stash.lock(cx)));
        stashes.flat_map(with_levels).collect()
    }
}

/// Each page, with a level that its segment serves.
pub(super) fn with_levels(pages: BySegment) -> impl Iterator<Item = (PageNo, Level)> {
    let segments = pages.into_iter().zip(SEGMENT_LEVELS);
    segments.flat_map(|(pages, level)| pages.into_iter().map(move |page| (page, level)))
}

/// The next `N` pages of a stash, if it has that many.
pub(super) fn pop<const N: usize>(stash: &mut Vec<PageNo>) -> Option<[PageNo; N]> {
    (stash.len() >= N).then(|| [(); N].map(|()| stash.pop().expect("there are enough")))
}
