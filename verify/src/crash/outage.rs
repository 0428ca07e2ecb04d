//! What a seed decides about a crash, beyond its scenario.

use fastrand::Rng;
use smo_store::{Commit, Growth, LogSettings};

use super::disk::Ending;
use crate::scenario::Scenario;
use crate::script::{below, one_of};

pub(super) struct Outage {
    pub(super) settings: LogSettings,
    /// The writes in a transaction.
    pub(super) transaction_len: usize,
    /// The fuse is lit when this operation of the script begins, or else while the loaded tree is
    /// being written.
    pub(super) lit_at: Option<usize>,
    /// The calls that the disk serves from then on.
    pub(super) fuse: usize,
    pub(super) ending: Ending,
    /// For each recovery that is itself cut short, its calls to the disk and its ending.
    pub(super) relapses: Vec<(usize, Ending)>,
    /// Whether to cut the power once more after recovery has ended.
    pub(super) recovers_twice: bool,
}

impl Outage {
    pub(super) fn new(rng: &mut Rng, scenario: &Scenario) -> Self {
        let commit = one_of(rng, &[Commit::Fsync, Commit::Fsync, Commit::Write]);
        let mut settings = LogSettings::new(commit, one_of(rng, &[Growth::Ahead, Growth::Inline]));
        let shape = scenario.shape;
        let ending = [Ending::PowerCut, Ending::PowerCut, Ending::Kill];
        // Small enough that the buffer wraps and fills, and that checkpoints fall inside cascades.
        let large = shape.key_size + shape.value_size > 128 || shape.record_cap > Some(16);
        let scale = if large { 16 } else { 1 };
        settings.buffer_bytes = scale * (8 << 10);
        settings.log_bytes = one_of(rng, &[512, 2 << 10, 2 << 10, 8 << 10, 64 << 10]);
        settings.batch_bytes = one_of(rng, &[1, 4, 64]) * shape.page_size;
        settings.growth_bytes = one_of(rng, &[1, 4]) * shape.page_size;
        let relapses = one_of(rng, &[0, 0, 0, 0, 1, 2]);
        Self {
            settings,
            transaction_len: one_of(rng, &[1, 1, 1, 4, 32]),
            lit_at: (below(rng, 64) > 0).then(|| below(rng, scenario.script.operations.len())),
            fuse: below(rng, 12),
            ending: one_of(rng, &ending),
            relapses: (0..relapses).map(|_| (below(rng, 28), one_of(rng, &ending))).collect(),
            recovers_twice: below(rng, 8) == 0,
        }
    }

    /// Whether each acknowledged commit must outlive all of this.
    pub(super) fn promises_commits(&self) -> bool {
        let mut endings = self.relapses.iter().map(|&(_, ending)| ending).chain([self.ending]);
        self.settings.commit == Commit::Fsync || endings.all(|ending| ending == Ending::Kill)
    }
}
