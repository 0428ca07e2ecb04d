//! When a run ends, and how it is paced and observed.

use smo_results::RunConfig;

/// The most intervals in a run. The last one takes in whatever follows.
pub(crate) const MAX_INTERVALS: u64 = 10_000;

#[derive(Clone, Debug)]
pub(crate) struct Timing {
    /// The measured phase ends after this long, if its events last.
    pub(crate) time_ns: Option<u64>,
    pub(crate) warmup_ns: Option<u64>,
    /// Arrivals a second.
    pub(crate) rate: Option<u64>,
    pub(crate) batch: u64,
    pub(crate) interval_ns: Option<u64>,
    /// Those asked for, ascending.
    pub(crate) percentiles: Vec<f64>,
    /// Whether the clock alone ends the run, and no count of events.
    pub(crate) open_ended: bool,
}

impl Default for Timing {
    fn default() -> Self {
        Self {
            time_ns: None,
            warmup_ns: None,
            rate: None,
            batch: 1,
            interval_ns: None,
            percentiles: Vec::new(),
            open_ended: false,
        }
    }
}

impl Timing {
    pub(crate) fn record(&self, record: &mut RunConfig) {
        record.set("batch", self.batch);
        let times = [
            ("time", self.time_ns),
            ("warmup_time", self.warmup_ns),
            ("report_interval", self.interval_ns),
        ];
        for (name, ns) in times.into_iter().filter_map(|(name, ns)| Some((name, ns?))) {
            record.set(name, seconds(ns));
        }
        if let Some(rate) = self.rate {
            record.set("rate", rate);
        }
        if !self.percentiles.is_empty() {
            record.set("percentile", self.percentiles.clone());
        }
    }
}

fn seconds(ns: u64) -> f64 {
    ns as f64 / 1e9
}
