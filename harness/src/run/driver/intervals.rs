//! Throughput and latency by interval, for `--report-interval`.
//!
//! A worker hands in its part of an interval between two transactions, outside any latency. An
//! interval is complete once every worker has moved past it.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::recorder::Latencies;
use super::service::InService;
use crate::run::settings::MAX_INTERVALS;

const DIGITS: u8 = 2;

/// What completed within one interval. Times count from the start of the measured phase.
#[derive(Clone, Debug)]
pub(crate) struct IntervalReport {
    pub(crate) start_ns: u64,
    pub(crate) end_ns: u64,
    pub(crate) latencies: Latencies,
    /// Whether the times are virtual.
    pub(crate) simulated: bool,
    /// At its end, under `--rate`.
    pub(crate) in_service: InService,
}

/// The intervals of one run.
pub(crate) struct Intervals {
    width_ns: u64,
    /// The most that there can be. The last takes in transactions that end after the deadline.
    most: u64,
    simulated: bool,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// The interval that each worker is in.
    positions: Vec<u64>,
    open: BTreeMap<u64, Latencies>,
    in_service: BTreeMap<u64, InService>,
    reports: Vec<IntervalReport>,
}

impl Intervals {
    /// For a run that ends after `time_ns`, if that is known.
    pub(crate) fn new(
        width_ns: u64,
        time_ns: Option<u64>,
        workers: usize,
        simulated: bool,
    ) -> Self {
        let most = time_ns.map_or(MAX_INTERVALS, |ns| ns.div_ceil(width_ns));
        let state = State { positions: vec![0; workers], ..State::default() };
        Self { width_ns, most, simulated, state: Mutex::new(state) }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The intervals that have become complete since the last call.
    pub(crate) fn newly_complete(&self) -> Vec<IntervalReport> {
        let mut state = self.state();
        let first = state.reports.len();
        let slowest = state.positions.iter().min().copied();
        for index in first as u64..slowest.unwrap_or(0) {
            let report = self.close(&mut state, index, (index + 1) * self.width_ns);
            state.reports.push(report);
        }
        state.reports[first..].to_vec()
    }

    /// Ends a run that took `elapsed_ns`. Returns every interval, and how many were given out before.
    pub(crate) fn finish(&self, elapsed_ns: u64) -> (Vec<IntervalReport>, usize) {
        let mut state = self.state();
        let mut reports = std::mem::take(&mut state.reports);
        let given = reports.len();
        // A remainder under half an interval joins the one before it.
        let count = ((elapsed_ns + self.width_ns / 2) / self.width_ns).min(self.most);
        let last = count.saturating_sub(1).max(given as u64);
        for index in given as u64..last {
            reports.push(self.close(&mut state, index, (index + 1) * self.width_ns));
        }
        let mut rest = self.close(&mut state, last, elapsed_ns);
        state.open.values().for_each(|later| rest.latencies.add(later));
        if last < count.max(1) || rest.latencies.events() > 0 {
            reports.push(rest);
        }
        (reports, given)
    }

    fn close(&self, state: &mut State, index: u64, end_ns: u64) -> IntervalReport {
        let latencies = state.open.remove(&index).unwrap_or_else(|| Latencies::new(DIGITS));
        let start_ns = index * self.width_ns;
        let simulated = self.simulated;
        let in_service = state.in_service.remove(&index).unwrap_or_default();
        IntervalReport { start_ns, end_ns, latencies, simulated, in_service }
    }
}

/// One worker's part of the interval that it is in.
pub(super) struct OpenInterval<'a> {
    intervals: &'a Intervals,
    worker: usize,
    index: u64,
    pub(super) latencies: Latencies,
}

impl<'a> OpenInterval<'a> {
    pub(super) fn new(intervals: &'a Intervals, worker: usize) -> Self {
        Self { intervals, worker, index: 0, latencies: Latencies::new(DIGITS) }
    }

    /// Moves on to the interval that holds `at_ns`, and says whether that took any work.
    #[inline]
    pub(super) fn advance(&mut self, at_ns: u64) -> bool {
        let width_ns = self.intervals.width_ns;
        let last = self.intervals.most - 1;
        let due = self.index < last && at_ns >= (self.index + 1) * width_ns;
        if due {
            self.hand_in((at_ns / width_ns).min(last));
        }
        due
    }

    /// Notes an arrival of `due_ns` in each interval that ended while it was `served`. This comes
    /// before the worker advances, after which those intervals may be closed.
    pub(super) fn note_service(&self, due_ns: u64, served: Range<u64>) {
        let Intervals { width_ns, most, .. } = *self.intervals;
        for index in served.start / width_ns..(served.end / width_ns).min(most) {
            let age_ns = ((index + 1) * width_ns).saturating_sub(due_ns);
            self.intervals.state().in_service.entry(index).or_default().add(age_ns);
        }
    }

    /// Hands in the rest, when the worker is done.
    pub(super) fn finish(mut self) {
        self.hand_in(self.index);
    }

    #[cold]
    fn hand_in(&mut self, next: u64) {
        let mut state = self.intervals.state();
        let open = state.open.entry(self.index).or_insert_with(|| Latencies::new(DIGITS));
        open.add(&self.latencies);
        self.latencies.clear();
        state.positions[self.worker] = next;
        self.index = next;
    }
}
