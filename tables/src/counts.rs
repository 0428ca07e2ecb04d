//! What a session counts.

use std::ops::{Index, IndexMut};

use clap::ValueEnum;

/// An event of a session. Results name it in snake case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[value(rename_all = "snake_case")]
pub enum TableCount {
    Commits,
    /// Transactions rolled back, deadlock victims included.
    Rollbacks,
    /// Transactions rolled back to break a deadlock, and run again.
    Deadlocks,
    /// Row locks that had to be waited for.
    LockWaits,
    /// Older versions fetched from undo records for a snapshot.
    UndoReads,
    UndoPurged,
    /// Ids of active transactions copied into read views.
    ViewIdsCopied,
    /// Versions whose commit number had to be sought at the undo address.
    ScnLookups,
    /// Commit numbers written back into rows.
    ScnCleanouts,
    /// Rows found in the guessed page.
    GppHits,
    /// Rows sought by a descent, since the guess was wrong or there was none.
    GppMisses,
    /// Guesses corrected.
    GppRepairs,
}

/// How often each event happened.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Counts([u64; TableCount::GppRepairs as usize + 1]);

impl Counts {
    pub fn each(&self) -> impl Iterator<Item = (TableCount, u64)> {
        TableCount::value_variants().iter().map(|&event| (event, self[event]))
    }
}

impl Index<TableCount> for Counts {
    type Output = u64;

    fn index(&self, event: TableCount) -> &u64 {
        &self.0[event as usize]
    }
}

impl IndexMut<TableCount> for Counts {
    fn index_mut(&mut self, event: TableCount) -> &mut u64 {
        &mut self.0[event as usize]
    }
}
