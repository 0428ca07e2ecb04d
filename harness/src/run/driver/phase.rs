//! What workers share during the warm-up, or during the measured stretch after it.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crossbeam_utils::CachePadded;
use smo_runtime::{Runtime, Thread, Word};

/// One stretch of a run. Every number that is claimed below its limit runs, so the transactions
/// done are always the first *n*, and the rows that they leave are known.
pub(super) struct Phase<R: Runtime> {
    counter: CachePadded<Word<R>>,
    /// The clock of arrivals under `--rate`.
    pub(super) arrivals: CachePadded<Word<R>>,
    start_ns: AtomicU64,
}

impl<R: Runtime> Default for Phase<R> {
    fn default() -> Self {
        Self {
            counter: CachePadded::default(),
            arrivals: CachePadded::default(),
            start_ns: u64::MAX.into(),
        }
    }
}

impl<R: Runtime> Phase<R> {
    /// When the phase began: now, for the first worker to ask.
    pub(super) fn begin(&self, thread: &Thread<R>) -> u64 {
        _ = self.start_ns.compare_exchange(u64::MAX, thread.now_ns(), Relaxed, Relaxed);
        self.start_ns()
    }

    pub(super) fn start_ns(&self) -> u64 {
        self.start_ns.load(Relaxed)
    }

    /// Takes the next `batch` numbers, and returns the first.
    #[inline(always)]
    pub(super) fn claim(&self, thread: &Thread<R>, batch: u64) -> u64 {
        self.counter.fetch_add(thread, batch)
    }

    /// How many numbers were taken, those past the limit included.
    pub(super) fn claimed(&self) -> u64 {
        self.counter.peek()
    }
}
