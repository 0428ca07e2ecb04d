//! What a trial can find wrong.

use smo_protocols::{CrewError, Damage};
use smo_runtime::StallKind;

/// A check that can fail. `docs/verify.md` says when each does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[allow(missing_docs, reason = "named as the manual names them")]
pub enum Check {
    Linearizability,
    Scan,
    FinalRows,
    Structure,
    LatchOrder,
    Deadlock,
    Livelock,
    Panic,
    Store,
    Transfers,
    Recovery,
    LostCommit,
    PhantomRow,
}

impl Check {
    /// Its name in reports.
    pub fn name(self) -> String {
        smo_text::name_of(&self).replace('-', " ")
    }
}

/// What a trial found wrong.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    /// The check that failed.
    pub check: Check,
    /// What it saw.
    pub detail: String,
}

impl Failure {
    pub(crate) fn new(check: Check, detail: impl ToString) -> Self {
        Self { check, detail: detail.to_string() }
    }
}

impl From<Damage> for Failure {
    fn from(damage: Damage) -> Self {
        Self::new(Check::Structure, damage)
    }
}

impl From<smo_store::Error> for Failure {
    fn from(error: smo_store::Error) -> Self {
        Self::new(Check::Store, error)
    }
}

impl From<CrewError> for Failure {
    fn from(error: CrewError) -> Self {
        let stall = match error {
            CrewError::Store(error) => return error.into(),
            CrewError::Stall(stall) => stall,
        };
        let check = match stall.kind {
            StallKind::Deadlock => Check::Deadlock,
            StallKind::Livelock | StallKind::Timeout => Check::Livelock,
            StallKind::Panic => Check::Panic,
        };
        Self::new(check, stall.detail())
    }
}
