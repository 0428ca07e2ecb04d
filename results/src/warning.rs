//! Reasons to doubt a result.

use serde::{Deserialize, Serialize};

/// What a warning is about. Those of one kind differ only in their figures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Doubt {
    Crowded,
    SyncsInMemory,
    WarmupCutShort,
    RunCutShort,
    PageFaults,
    Overload,
    HarnessCost,
    Ordering,
    StolenTime,
    Spread,
    SmallTree,
    DebugBuild,
    Unsteady,
    TimedWarmup,
    SharedCpu,
    ShortDefault,
    CachedReads,
    /// A remark on the user's input, or a warning whose kind is not known.
    #[serde(other)]
    Other,
}

/// A reason to doubt a result, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    pub doubt: Doubt,
    pub text: String,
}

impl Doubt {
    pub fn because(self, text: impl Into<String>) -> Warning {
        Warning { doubt: self, text: text.into() }
    }
}
