//! `--percentile`.

use smo_results::{RunConfig, RunResult};

const SETTING: &str = "percentile";

/// The latency percentiles that reports print.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Percentiles {
    /// Each report's own.
    #[default]
    Usual,
    Off,
    /// Ascending, and above zero.
    Asked(Vec<f64>),
}

impl Percentiles {
    /// As in sysbench, 0 alone turns them off.
    pub(crate) fn new(given: &[f64]) -> Self {
        let mut asked: Vec<f64> = given.iter().copied().filter(|&it| it > 0.0).collect();
        asked.sort_by(f64::total_cmp);
        asked.dedup();
        match (given, asked.as_slice()) {
            ([], _) => Self::Usual,
            (_, []) => Self::Off,
            _ => Self::Asked(asked),
        }
    }

    /// Those that `result` was measured with.
    pub(crate) fn of(result: &RunResult) -> Self {
        match result.percentiles.as_slice() {
            [] if result.config.settings.contains_key(SETTING) => Self::Off,
            [] => Self::Usual,
            asked => Self::Asked(asked.iter().map(|it| it.percentile).collect()),
        }
    }

    /// Those to print in a report that has these `usual` ones.
    pub(crate) fn or<'a>(&'a self, usual: &'a [f64]) -> &'a [f64] {
        match self {
            Self::Usual => usual,
            Self::Off => &[],
            Self::Asked(asked) => asked,
        }
    }

    pub(super) fn record(&self, record: &mut RunConfig) {
        match self {
            Self::Usual => {}
            Self::Off => record.set(SETTING, vec![0.0]),
            Self::Asked(asked) => record.set(SETTING, asked.clone()),
        }
    }
}
