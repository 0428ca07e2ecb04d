//! The report of a run that has stopped moving.

use std::fmt;

use crate::{LatchId, Probe};

/// Why a run stopped moving.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StallKind {
    /// Every unfinished simulated thread waits for another.
    Deadlock,
    /// Simulated threads go on running, and complete nothing.
    Livelock,
    /// A simulated thread panicked.
    Panic,
    /// Real threads completed nothing for too long. A watchdog cannot tell why.
    Timeout,
}

/// A run in which nothing completes any more.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stall {
    /// Why it stopped.
    pub kind: StallKind,
    /// How it was noticed, such as "nothing completed for 10 s".
    pub symptom: String,
    /// Each unfinished thread's name, and what it waits for.
    pub threads: Vec<(String, Option<LatchId>)>,
}

impl Stall {
    /// A stall of these unfinished threads.
    pub(crate) fn new<'a>(
        kind: StallKind,
        symptom: String,
        threads: impl IntoIterator<Item = (&'a str, &'a Probe)>,
    ) -> Self {
        let threads = threads.into_iter().map(|(name, probe)| (name.to_owned(), probe.waiting()));
        Self { kind, symptom, threads: threads.collect() }
    }

    /// The message without the name of its kind: the symptom, and then a line for each thread.
    pub fn detail(&self) -> String {
        let lines = self.threads.iter().map(|(name, latch)| match latch {
            Some(latch) => format!("\n  {name} waits for {latch}"),
            None => format!("\n  {name} waits for no latch"),
        });
        format!("{}:{}", self.symptom, lines.collect::<String>())
    }
}

impl fmt::Display for Stall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let prefix = match self.kind {
            StallKind::Deadlock => "deadlock: ",
            StallKind::Livelock => "livelock: ",
            StallKind::Panic | StallKind::Timeout => "",
        };
        write!(f, "{prefix}{}", self.detail())
    }
}

impl std::error::Error for Stall {}
