//! When a run ends, and how it is paced and observed.

use smo_results::RunConfig;

use super::Percentiles;

/// The most intervals in a run. The last one takes in whatever follows.
pub(crate) const MAX_INTERVALS: u64 = 10_000;

#[derive(Clone, Debug, Default)]
pub(crate) struct Timing {
    /// The measured phase ends after this long, if its events last.
    pub(crate) time_ns: Option<u64>,
    pub(crate) warmup: Option<Warmup>,
    /// Arrivals a second.
    pub(crate) rate: Option<u64>,
    pub(crate) batch: Option<u64>,
    pub(crate) interval_ns: Option<u64>,
    pub(crate) percentiles: Percentiles,
    /// Whether the clock alone ends the run, and no count of events.
    pub(crate) open_ended: bool,
}

/// What runs before the clock starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Warmup {
    Events(u64),
    Time { ns: u64 },
}

impl Timing {
    /// How many numbers a worker takes at a time.
    pub(crate) fn batch(&self) -> u64 {
        self.batch.unwrap_or(1)
    }

    /// The warm-up, unless it was turned off.
    pub(crate) fn warmup(&self) -> Option<Warmup> {
        self.warmup.filter(|&warmup| warmup != Warmup::Events(0))
    }

    pub(crate) fn warmup_ns(&self) -> Option<u64> {
        if let Some(Warmup::Time { ns }) = self.warmup { Some(ns) } else { None }
    }

    /// The events of a warm-up that is counted in events, and otherwise 0.
    pub(crate) fn warmup_events(&self) -> u64 {
        if let Some(Warmup::Events(events)) = self.warmup { events } else { 0 }
    }

    pub(crate) fn record(&self, record: &mut RunConfig) {
        record.set("batch", self.batch());
        if self.warmup_events() > 0 {
            record.set("warmup_events", self.warmup_events());
        }
        let times = [
            ("time", self.time_ns),
            ("warmup_time", self.warmup_ns()),
            ("report_interval", self.interval_ns),
        ];
        for (name, ns) in times.into_iter().filter_map(|(name, ns)| Some((name, ns?))) {
            record.set(name, seconds(ns));
        }
        if let Some(rate) = self.rate {
            record.set("rate", rate);
        }
        self.percentiles.record(record);
    }
}

fn seconds(ns: u64) -> f64 {
    ns as f64 / 1e9
}
