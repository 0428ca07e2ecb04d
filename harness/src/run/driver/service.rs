//! The queue of arrivals under `--rate`, as it stands at the end of an interval.

/// The arrivals that workers were serving at one moment.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct InService {
    pub(crate) transactions: u64,
    /// How long before that moment the newest of them arrived.
    least_age_ns: Option<u64>,
}

impl InService {
    pub(super) fn add(&mut self, age_ns: u64) {
        self.transactions += 1;
        self.least_age_ns = Some(self.least_age_ns.map_or(age_ns, |least| least.min(age_ns)));
    }

    /// The arrivals that were waiting. None waits while a worker is free. Otherwise this is the
    /// number expected since the newest in service, as an arrival is drawn only when it is taken.
    pub(crate) fn waiting(self, workers: u64, rate: f64) -> u64 {
        let age_ns = self.least_age_ns.filter(|_| self.transactions >= workers).unwrap_or(0);
        (age_ns as f64 / 1e9 * rate).round() as u64
    }
}
