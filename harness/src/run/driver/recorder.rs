//! What a worker notes of each transaction: how long it took, and when it ended.

use hdrhistogram::Histogram;
use smo_results::{Interval, Latency};

/// Longer latencies, about 18 minutes, go in the last bucket.
const LONGEST_NS: u64 = 1 << 40;
/// Latencies below this, beside which the histogram's own cost would show, are counted in an array.
const SHORT_NS: usize = 2048;
const BINS: usize = 64;

/// A distribution of latencies. Its least, mean and greatest are exact.
#[derive(Clone, Debug)]
pub(crate) struct Latencies {
    pub(crate) histogram: Histogram<u64>,
    pub(crate) sum_ns: u128,
    min_ns: u64,
    max_ns: u64,
}

impl Latencies {
    /// An empty distribution whose percentiles have this many significant digits.
    pub(super) fn new(digits: u8) -> Self {
        let histogram = Histogram::new_with_bounds(1, LONGEST_NS, digits).expect("valid bounds");
        let mut latencies = Self { histogram, sum_ns: 0, min_ns: 0, max_ns: 0 };
        // This also touches the buckets' memory, before any clock runs.
        latencies.clear();
        latencies
    }

    /// Adds `times` transactions of `ns` each.
    #[inline]
    pub(super) fn record(&mut self, ns: u64, times: u64) {
        // A clock may be too coarse to see a transaction, but none takes no time.
        let ns = ns.max(1);
        self.histogram.saturating_record_n(ns, times);
        self.sum_ns += u128::from(ns) * u128::from(times);
        self.min_ns = self.min_ns.min(ns);
        self.max_ns = self.max_ns.max(ns);
    }

    pub(super) fn clear(&mut self) {
        self.histogram.reset();
        self.sum_ns = 0;
        self.min_ns = u64::MAX;
        self.max_ns = 0;
    }

    pub(super) fn add(&mut self, other: &Self) {
        self.histogram.add(&other.histogram).expect("all histograms have the same bounds");
        self.sum_ns += other.sum_ns;
        self.min_ns = self.min_ns.min(other.min_ns);
        self.max_ns = self.max_ns.max(other.max_ns);
    }

    pub(crate) fn events(&self) -> u64 {
        self.histogram.len()
    }

    /// The latency at a percentile from 0 to 100.
    pub(crate) fn at(&self, percentile: f64) -> u64 {
        self.histogram.value_at_percentile(percentile).max(self.min_ns).min(self.max_ns)
    }

    pub(crate) fn summary(&self) -> Latency {
        let mean = (self.sum_ns as f64 / self.events().max(1) as f64).round() as u64;
        Latency::new(self.min_ns.min(self.max_ns), mean, self.max_ns, |at| self.at(at))
    }
}

/// Completions over time, in a fixed number of bins that widen as the run goes on.
#[derive(Clone, Debug)]
pub(crate) struct Timeline {
    bins: [u64; BINS],
    /// A bin spans two to this power nanoseconds.
    shift: u32,
}

impl Timeline {
    #[inline(always)]
    fn record(&mut self, at_ns: u64) {
        while at_ns >> self.shift >= BINS as u64 {
            self.widen();
        }
        self.bins[(at_ns >> self.shift) as usize] += 1;
    }

    #[cold]
    fn widen(&mut self) {
        let pair =
            |bin: usize| self.bins.get(2 * bin..2 * bin + 2).map_or(0, |two| two[0] + two[1]);
        self.bins = std::array::from_fn(pair);
        self.shift += 1;
    }

    fn add(&mut self, other: &Self) {
        while self.shift < other.shift {
            self.widen();
        }
        for (bin, events) in other.bins.iter().enumerate() {
            self.bins[bin >> (self.shift - other.shift).min(BINS.ilog2())] += events;
        }
    }

    /// Intervals that cover a run of `elapsed_ns`. The last takes in the remainder, which alone
    /// would be too short to give a fair rate.
    pub(crate) fn intervals(mut self, elapsed_ns: u64) -> Vec<Interval> {
        while elapsed_ns >> self.shift >= BINS as u64 {
            self.widen();
        }
        let last = ((elapsed_ns >> self.shift) as usize).saturating_sub(1);
        let whole = |bin: usize| Interval {
            end_ns: (bin as u64 + 1) << self.shift,
            events: self.bins[bin],
        };
        let rest = Interval { end_ns: elapsed_ns, events: self.bins[last..].iter().sum() };
        (0..last).map(whole).chain([rest]).collect()
    }
}

/// The notes of one worker, or of all.
#[derive(Clone, Debug)]
pub(crate) struct Recorder {
    /// Complete once the notes are [settled](Self::settle).
    pub(crate) latencies: Latencies,
    /// How often each short latency occurred since then.
    short: Box<[u64; SHORT_NS]>,
    pub(crate) timeline: Timeline,
    pub(crate) overhead: Overhead,
}

/// What the driver knows of a worker's time.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Overhead {
    /// From its start in the phase until it found nothing more to do.
    pub(crate) present_ns: u64,
    /// Waiting for arrivals.
    pub(crate) nap_ns: u64,
    /// Waiting for predecessors, which is in no latency.
    pub(crate) order_wait_ns: u64,
    /// On the shared counter. Only a simulated clock can tell it for free.
    pub(crate) claim_ns: u64,
}

impl Recorder {
    pub(crate) fn new() -> Self {
        let timeline = Timeline { bins: [0; BINS], shift: 0 };
        let mut short = Box::new([0; SHORT_NS]);
        // Touches its memory, before any clock runs.
        std::hint::black_box(&mut short).fill(0);
        Self { latencies: Latencies::new(3), short, timeline, overhead: Overhead::default() }
    }

    /// Notes a transaction that ended `at_ns` into the phase.
    #[inline(always)]
    pub(super) fn record(&mut self, at_ns: u64, latency_ns: u64) {
        match usize::try_from(latency_ns).ok().and_then(|ns| self.short.get_mut(ns)) {
            Some(times) => *times += 1,
            None => self.latencies.record(latency_ns, 1),
        }
        self.timeline.record(at_ns);
    }

    /// Moves the short latencies into the histogram, when the worker is done.
    pub(super) fn settle(&mut self) {
        for (ns, times) in (0..).zip(&mut *self.short).filter(|(_, times)| **times > 0) {
            self.latencies.record(ns, std::mem::take(times));
        }
    }

    pub(crate) fn add(&mut self, other: &Self) {
        self.latencies.add(&other.latencies);
        self.timeline.add(&other.timeline);
        self.overhead.present_ns += other.overhead.present_ns;
        self.overhead.nap_ns += other.overhead.nap_ns;
        self.overhead.order_wait_ns += other.overhead.order_wait_ns;
        self.overhead.claim_ns += other.overhead.claim_ns;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn workers_notes_add_up() {
        let mut early = Recorder::new();
        let mut late = Recorder::new();
        (0..100).for_each(|at| early.record(at, 40));
        (0..100).for_each(|at| late.record(1000 * at, 1_000_001));
        early.settle();
        late.add(&early);
        let latency = late.latencies.summary();
        assert_eq!([latency.min, latency.p50, latency.avg], [40, 40, 500_021]);
        assert_eq!([latency.p95, latency.max], [1_000_001; 2]);

        let intervals = late.timeline.intervals(100_000);
        assert_eq!(intervals[0], Interval { end_ns: 2048, events: 103 });
        assert_eq!(intervals.last(), Some(&Interval { end_ns: 100_000, events: 3 }));
        assert_eq!(intervals.iter().map(|interval| interval.events).sum::<u64>(), 200);
    }
}
