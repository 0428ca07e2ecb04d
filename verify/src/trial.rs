//! The kinds of trial.

use smo_protocols::Choice;

use crate::case::{Case, Marks};
use crate::failure::Failure;
use crate::{crash, schedule, transfers};

/// One kind of experiment. Its name is the flag that says how many to run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Trial {
    /// Operations on one tree, under a random schedule.
    Schedules,
    /// Transactions on a table, under a random schedule.
    Transfers,
    /// A power cut, and the recovery from it.
    Crashes,
}

impl Trial {
    /// What one is called.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Schedules => "schedule",
            Self::Transfers => "transfer schedule",
            Self::Crashes => "cut",
        }
    }

    /// Why `protocol` cannot take this trial, if it cannot.
    pub fn refuses(self, protocol: &Choice) -> Option<&'static str> {
        let info = protocol.info();
        let forgets = (!info.keeps_rows).then_some("it keeps no rows");
        forgets.or(info.refuses_log.filter(|_| self == Self::Crashes))
    }

    /// Runs one. The same case must end the same way on any host, whatever ran before it.
    pub(crate) fn run(self, case: &Case<'_>) -> Result<Marks, Failure> {
        match self {
            Self::Schedules => schedule::run(case),
            Self::Transfers => transfers::run(case),
            Self::Crashes => crash::run(case, |_| false),
        }
    }
}
