//! How a repeat's progress gets out.

use std::rc::Rc;

use smo_runtime::Observer;

use crate::run::driver::IntervalReport;

/// What a repeat is doing.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Progress {
    Loading,
    /// With the share that is done, from 0 to 1.
    Running(f64),
    Verifying,
}

/// Is told how a repeat goes, and never on the clock.
pub(crate) trait Watch: Send + Sync {
    fn progress(&self, _progress: Progress) {}

    /// A worker has warmed up, and starts to be measured at `now_ns`. That worker says so.
    fn warmed(&self, _now_ns: u64) {}

    /// An interval of `--report-interval` is complete.
    fn interval(&self, _interval: &IntervalReport) {}

    /// What is to observe thread `id`. That thread asks, before its work starts.
    fn observer(&self, _id: usize, _name: &str) -> Option<Rc<dyn Observer>> {
        None
    }
}

/// Nobody watches.
impl Watch for () {}
