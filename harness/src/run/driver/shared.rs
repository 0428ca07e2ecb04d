//! What the workers of a run share.

use std::sync::Arc;

use smo_runtime::{Runtime, Signal, Word};
use smo_store::Log;

use super::holdings::Holdings;
use super::intervals::Intervals;
use super::phase::Phase;
use crate::run::settings::{Timing, Warmup};

/// How many workers run how many transactions.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    pub(crate) workers: usize,
    /// The transactions to measure, unless the clock ends the run first.
    pub(crate) events: u64,
    /// The most that may run, warm-up included.
    pub(crate) most_events: u64,
    /// Decides the times of arrivals.
    pub(crate) seed: u64,
}

/// What the workers of one run share. Each of them calls [`Driver::work`].
pub(crate) struct Driver<'a, R: Runtime> {
    pub(super) timing: &'a Timing,
    pub(super) extent: Extent,
    pub(super) warmup: Phase<R>,
    /// How many workers have finished warming up.
    pub(super) warmed: Signal<R>,
    /// Set by the last of them.
    pub(super) all_warm: Word<R>,
    pub(super) measured: Phase<R>,
    pub(super) holdings: Holdings,
    pub(super) intervals: Option<Arc<Intervals>>,
    /// What each transaction waits for at its end.
    pub(crate) log: Option<&'a Log<R>>,
}

impl<'a, R: Runtime> Driver<'a, R> {
    pub(crate) fn new(
        timing: &'a Timing,
        extent: Extent,
        intervals: Option<Arc<Intervals>>,
    ) -> Self {
        Self {
            timing,
            extent,
            warmup: Phase::default(),
            warmed: Signal::default(),
            all_warm: Word::default(),
            measured: Phase::default(),
            holdings: Holdings::new(extent.workers, timing.batch()),
            intervals,
            log: None,
        }
    }

    /// The most transactions that the warm-up may use. It leaves enough to measure.
    pub(crate) fn warmup_limit(&self) -> u64 {
        let Extent { events, most_events, .. } = self.extent;
        match self.timing.warmup {
            Some(Warmup::Events(events)) => events,
            _ if self.timing.open_ended => most_events / 2,
            _ => most_events - events,
        }
    }

    /// How many transactions the warm-up ran, once it is over.
    pub(crate) fn warmup_events(&self) -> u64 {
        self.warmup.claimed().min(self.warmup_limit())
    }

    /// The most transactions that may be measured, once the warm-up is over.
    pub(crate) fn measured_limit(&self) -> u64 {
        let Extent { events, most_events, .. } = self.extent;
        if self.timing.open_ended { most_events - self.warmup_events() } else { events }
    }

    /// How many transactions were measured, once the run is over.
    pub(crate) fn measured_events(&self) -> u64 {
        self.measured.claimed().min(self.measured_limit())
    }

    /// How long the warm-up took, once the run is over.
    pub(crate) fn warmup_ns(&self) -> u64 {
        self.start_ns().saturating_sub(self.warmup.start_ns())
    }

    /// When the measured phase began, on the run's clock.
    pub(crate) fn start_ns(&self) -> u64 {
        self.measured.start_ns()
    }
}
