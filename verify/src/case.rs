//! What goes into one trial, and what comes out of one that passes.

use smo_protocols::Choice;
use smo_runtime::{Count, Tally};
use smo_store::{Arena, LayoutKind};

use crate::plant::Plant;

/// All that decides one trial.
pub(crate) struct Case<'a> {
    pub(crate) protocol: &'a Choice,
    pub(crate) layout: LayoutKind,
    pub(crate) seed: u64,
    pub(crate) plant: Option<Plant>,
    /// Gives frames that show nothing of earlier trials.
    pub(crate) arena: &'a Arena,
}

/// Each rare path by name, and how many times one trial took it. Those not taken are listed too.
pub(crate) type Marks = Vec<(std::borrow::Cow<'static, str>, u64)>;

/// The rare paths that threads count.
pub(crate) fn marks_of(tally: &Tally) -> Marks {
    let rare =
        Count::ALL.iter().filter(|&&count| !matches!(count, Count::Descents | Count::PageRequests));
    rare.map(|&count| (count.name().into(), tally.count(count))).collect()
}
