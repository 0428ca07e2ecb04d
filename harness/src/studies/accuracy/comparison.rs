//! Simulated figures beside real ones.

use smo_results::Table;

/// A comparison, point by point and in sum.
pub(crate) struct Comparison {
    pub(crate) title: String,
    pub(crate) table: Table,
    pub(crate) findings: Vec<String>,
}

/// The error of `simulated`, as a share of `real`.
pub(super) fn error(simulated: f64, real: f64) -> f64 {
    simulated / real - 1.0
}

pub(super) fn signed_percent(share: f64) -> String {
    format!("{:+.0}%", share * 100.0)
}
