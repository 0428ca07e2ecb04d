//! Waiting for an earlier transaction, without a shared write for each one that finishes.
//!
//! Numbers are claimed in order, so one below a worker's own is finished unless another worker
//! holds it. Each worker shows what it holds on a cache line of its own. The others read those
//! lines only when a predecessor is newer than their last look.
//!
//! This is the harness's own bookkeeping, so the simulator does not price it.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Release};

use crossbeam_utils::CachePadded;

/// What a worker holds: the rest of one batch, from the transaction that it is running.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Holding(u64);

impl Holding {
    const CLAIMING: u64 = 1 << 63;
    pub(super) const NOTHING: Self = Self(Self::CLAIMING - 1);

    /// Shown before a claim, which may yield any number from `least` on.
    pub(super) fn claiming(least: u64) -> Self {
        Self(least | Self::CLAIMING)
    }

    pub(super) fn running(number: u64) -> Self {
        Self(number)
    }

    fn least(self) -> u64 {
        self.0 & !Self::CLAIMING
    }

    fn may_include(self, number: u64, batch: u64) -> bool {
        let claiming = self.0 & Self::CLAIMING != 0;
        self.least() <= number && (claiming || self.least() / batch == number / batch)
    }
}

/// What each worker holds. Numbers count from the start of the phase.
pub(super) struct Holdings {
    workers: Box<[CachePadded<AtomicU64>]>,
    batch: u64,
}

impl Holdings {
    pub(super) fn new(workers: usize, batch: u64) -> Self {
        let nothing = |_| AtomicU64::new(Holding::NOTHING.0).into();
        Self { workers: (0..workers).map(nothing).collect(), batch }
    }

    #[inline(always)]
    pub(super) fn show(&self, worker: usize, holding: Holding) {
        self.workers[worker].store(holding.0, Release);
    }
}

/// One worker's last look at the [`Holdings`].
pub(super) struct Snapshot {
    seen: Vec<Holding>,
    /// Every number below this had been claimed.
    horizon: u64,
    /// Every number below this had finished.
    finished: u64,
}

impl Snapshot {
    pub(super) fn new(workers: usize) -> Self {
        Self { seen: vec![Holding::NOTHING; workers], horizon: 0, finished: 0 }
    }

    /// Starts over, for a new phase.
    pub(super) fn forget(&mut self) {
        self.horizon = 0;
        self.finished = 0;
    }

    /// Whether `earlier` has finished. The caller has claimed `own`, which is later.
    #[inline]
    pub(super) fn has_finished(&mut self, holdings: &Holdings, earlier: u64, own: u64) -> bool {
        let shows = |snapshot: &Self| {
            let held = |seen: &Holding| seen.may_include(earlier, holdings.batch);
            earlier < snapshot.finished
                || (earlier < snapshot.horizon && !snapshot.seen.iter().any(held))
        };
        shows(self) || {
            self.refresh(holdings, own);
            shows(self)
        }
    }

    fn refresh(&mut self, holdings: &Holdings, own: u64) {
        for (seen, shown) in self.seen.iter_mut().zip(&holdings.workers) {
            *seen = Holding(shown.load(Acquire));
        }
        self.horizon = own;
        self.finished = self.seen.iter().map(|seen| seen.least()).fold(own, u64::min);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_numbers_that_a_worker_may_hold_are_unfinished() {
        let holdings = Holdings::new(3, 4);
        let mut snapshot = Snapshot::new(3);
        let mut unfinished = || -> Vec<u64> {
            (0..20).filter(|&number| !snapshot.has_finished(&holdings, number, 20)).collect()
        };
        holdings.show(0, Holding::running(20));
        holdings.show(1, Holding::running(6));
        holdings.show(2, Holding::claiming(16));
        assert_eq!(unfinished(), [6, 7, 16, 17, 18, 19]);
        holdings.show(1, Holding::NOTHING);
        holdings.show(2, Holding::running(24));
        assert_eq!(unfinished(), [0; 0]);
    }
}
