//! The articles' claims, put to the test.
//!
//! A [`Claim`] is data: named runs, and metrics that are formulas over those runs.
//! An [`Experiment`] makes the runs, the [`verdict`] rule judges each metric, and [`report`] prints.

mod claims;
mod experiment;
mod formula;
pub(crate) mod report;
mod verdict;

pub(crate) use claims::{Claim, Metric, Run, Scale, blame};
pub(crate) use experiment::{Experiment, Tested};
