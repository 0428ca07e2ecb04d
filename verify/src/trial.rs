//! The kinds of trial.

use smo_protocols::Choice;

use crate::case::{Case, Marks};
use crate::failure::Failure;
use crate::{crash, histories, litmus, schedule, transfers};

/// One kind of experiment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Trial {
    /// Operations on one tree, under a random schedule.
    Schedules,
    /// Transactions on a table, under a random schedule.
    Transfers,
    /// A power cut, and the recovery from it.
    Crashes,
    /// Operations on one tree, on real threads.
    Histories,
    /// Pairs of calls that a processor might reorder, on real threads.
    Litmus,
}

impl Trial {
    /// What one is called.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Schedules => "schedule",
            Self::Transfers => "transfer schedule",
            Self::Crashes => "cut",
            Self::Histories => "short run",
            Self::Litmus => "litmus run",
        }
    }

    /// Whether it runs on real threads. A seed then decides the operations, but not their order.
    pub fn is_native(self) -> bool {
        matches!(self, Self::Histories | Self::Litmus)
    }

    /// Why `protocol` cannot take this trial, if it cannot.
    pub fn refuses(self, protocol: &Choice) -> Option<&'static str> {
        let info = protocol.info();
        let forgets = (!info.keeps_rows).then_some("it keeps no rows");
        forgets.or(info.refuses_log.filter(|_| self == Self::Crashes))
    }

    /// Runs one. Simulated, a case must end the same way on any host, whatever ran before it.
    pub(crate) fn run(self, case: &Case<'_>) -> Result<Marks, Failure> {
        match self {
            Self::Schedules => schedule::run(case),
            Self::Histories => histories::run(case),
            Self::Litmus => litmus::run(case),
            Self::Transfers => transfers::run(case),
            Self::Crashes => crash::run(case, |_| false),
        }
    }
}
