//! How much work one worker had done by each moment.
//!
//! A buffered write returns long before its work is done, and a flush does the work of a thousand.
//! So here a write counts for the worker that flushes it, evenly over the time that that took.

/// A sample is taken when the time has grown by this part, so that a run of any length has few.
const GROWTH: u64 = 64;
/// Enough for an hour.
const SAMPLES: usize = 1600;
const FIRST_SAMPLE_NS: u64 = 1000;

#[derive(Debug)]
pub(crate) struct Headway {
    /// Moments in the phase, each with the transactions' worth of work done by then.
    samples: Vec<(u64, i64)>,
    /// The transactions completed, and the thread's backlog when the phase began.
    credit: i64,
    next_sample_ns: u64,
}

impl Headway {
    pub(super) fn new() -> Self {
        Self { samples: Vec::with_capacity(SAMPLES), credit: 0, next_sample_ns: FIRST_SAMPLE_NS }
    }

    pub(super) fn begin(&mut self, backlog: i64) {
        self.credit = backlog;
    }

    /// Notes a transaction that ended `at_ns` into the phase.
    #[inline(always)]
    pub(super) fn record(&mut self, at_ns: u64, backlog: impl FnOnce() -> i64) {
        self.credit += 1;
        if at_ns >= self.next_sample_ns {
            self.sample(at_ns, backlog());
        }
    }

    #[cold]
    pub(super) fn sample(&mut self, at_ns: u64, backlog: i64) {
        self.samples.push((at_ns, self.credit - backlog));
        self.next_sample_ns = at_ns + at_ns / GROWTH;
    }

    /// The work done by `at_ns`.
    pub(crate) fn by(&self, at_ns: u64) -> f64 {
        let (before, after) =
            self.samples.split_at(self.samples.partition_point(|it| it.0 <= at_ns));
        let (from_ns, from) = before.last().copied().unwrap_or_default();
        let gain = after.first().map_or(0.0, |&(to_ns, to)| {
            (to - from) as f64 * (at_ns - from_ns) as f64 / (to_ns - from_ns) as f64
        });
        from as f64 + gain
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn buffered_writes_count_while_they_are_flushed() {
        let mut headway = Headway::new();
        headway.begin(7);
        (1..=100).for_each(|nth| headway.record(100 * nth, || 7 + nth as i64));
        headway.record(1_010_000, || 8);
        assert_eq!(headway.by(9_000), 0.0);
        assert!((headway.by(510_000) - 50.0).abs() < 0.1);
        assert_eq!(headway.by(2_000_000), 100.0);
    }
}
