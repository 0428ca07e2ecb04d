//! What a session counts.

/// The events of one session.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    /// Transactions committed.
    pub commits: u64,
    /// Transactions rolled back, deadlock victims included.
    pub rollbacks: u64,
    /// Transactions rolled back to break a deadlock, and run again.
    pub deadlocks: u64,
    /// Row locks that had to be waited for.
    pub lock_waits: u64,
    /// Older versions fetched from undo records for a snapshot.
    pub undo_reads: u64,
    /// Undo records purged.
    pub undo_purged: u64,
    /// Ids of active transactions copied into read views.
    pub view_ids_copied: u64,
    /// Versions whose commit number had to be sought at the undo address.
    pub scn_lookups: u64,
    /// Commit numbers written back into rows.
    pub scn_cleanouts: u64,
    /// Rows found in the guessed page.
    pub gpp_hits: u64,
    /// Rows sought by a descent, since the guess was wrong or there was none.
    pub gpp_misses: u64,
    /// Guesses corrected.
    pub gpp_repairs: u64,
}

impl Counts {
    /// Each count, with its name in results.
    pub fn named(&self) -> impl Iterator<Item = (&'static str, u64)> + use<> {
        [
            ("commits", self.commits),
            ("rollbacks", self.rollbacks),
            ("deadlocks", self.deadlocks),
            ("lock_waits", self.lock_waits),
            ("undo_reads", self.undo_reads),
            ("undo_purged", self.undo_purged),
            ("view_ids_copied", self.view_ids_copied),
            ("scn_lookups", self.scn_lookups),
            ("scn_cleanouts", self.scn_cleanouts),
            ("gpp_hits", self.gpp_hits),
            ("gpp_misses", self.gpp_misses),
            ("gpp_repairs", self.gpp_repairs),
        ]
        .into_iter()
    }

    /// The sum of each count over `all`, with its name.
    pub fn total(all: &[Self]) -> Vec<(&'static str, u64)> {
        let mut totals: Vec<_> = Self::default().named().collect();
        for counts in all {
            totals.iter_mut().zip(counts.named()).for_each(|(total, own)| total.1 += own.1);
        }
        totals
    }
}
