//! Poisson arrivals, for `--rate`.
//!
//! All workers serve one queue. A free worker moves the shared clock of arrivals on by an
//! exponential gap, and so takes the next arrival, whether that is still to come or long past.

use smo_runtime::{Runtime, Thread, Word};

/// The clock of arrivals counts in fractions of a nanosecond, so that short gaps do not round away.
const TICKS_PER_NS: u64 = 256;
/// The longest sleep, after which a worker looks up.
const NAP_NS: u64 = 50_000_000;
/// A real sleep can run over by this much, which would count as latency. The rest is spent yielding.
const SLACK_NS: u64 = 200_000;

/// One worker's source of gaps between arrivals.
pub(super) struct Pace {
    random: fastrand::Rng,
    mean_gap: f64,
}

impl Pace {
    pub(super) fn new(rate: u64, seed: u64, worker: usize) -> Self {
        let seed = fastrand::Rng::with_seed(seed).u64(..) ^ worker as u64;
        let mean_gap = 1e9 * TICKS_PER_NS as f64 / rate as f64;
        Self { random: fastrand::Rng::with_seed(seed).fork(), mean_gap }
    }

    /// Takes the next arrival, and returns its time from the start of the phase.
    pub(super) fn next_ns<R: Runtime>(&mut self, thread: &Thread<R>, arrivals: &Word<R>) -> u64 {
        // libm gives the same bits on every host.
        let gap = (-libm::log(1.0 - self.random.f64()) * self.mean_gap).round() as u64;
        (arrivals.fetch_add(thread, gap) + gap) / TICKS_PER_NS
    }
}

/// Passes some or all of the time until something is due in `left_ns`.
pub(super) fn nap<R: Runtime>(thread: &Thread<R>, left_ns: u64) {
    match left_ns.saturating_sub(if R::SIMULATED { 0 } else { SLACK_NS }) {
        0 => R::yield_now(thread.local()),
        ns @ ..NAP_NS => thread.sleep(ns),
        _ => {
            thread.sleep(NAP_NS);
            // A worker that waits for an arrival has not stalled.
            thread.complete();
        }
    }
}
