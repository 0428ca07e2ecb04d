//! What a seed decides about a crash, beyond its scenario.

use fastrand::Rng;
use smo_store::{Commit, FileId, Growth, LogSettings};

use super::aim::Aim;
use crate::disk::{Ending, Fuse};
use crate::scenario::Scenario;
use crate::script::{below, one_of};

pub(super) struct Outage {
    pub(super) settings: LogSettings,
    /// The writes in a transaction.
    pub(super) transaction_len: usize,
    /// The sights are armed when this operation of the script begins. With none, the fuse is lit
    /// while the loaded tree is being written.
    pub(super) armed_at: Option<usize>,
    pub(super) aim: Aim,
    pub(super) fuse: Fuse,
    pub(super) ending: Ending,
    /// For each recovery that is itself cut short, its fuse and its ending.
    pub(super) relapses: Vec<(Fuse, Ending)>,
    /// Whether to cut the power once more after recovery has ended.
    pub(super) recovers_twice: bool,
}

impl Outage {
    pub(super) fn new(rng: &mut Rng, scenario: &Scenario) -> Self {
        let commit = one_of(rng, &[Commit::Fsync, Commit::Fsync, Commit::Write]);
        let mut settings = LogSettings::new(commit, one_of(rng, &[Growth::Ahead, Growth::Inline]));
        let shape = scenario.shape;
        // Small enough that the buffer wraps and fills, and that checkpoints fall inside cascades.
        let large = shape.key_size + shape.value_size > 128 || shape.record_cap > Some(16);
        let scale = if large { 16 } else { 1 };
        settings.buffer_bytes = scale * (8 << 10);
        settings.log_bytes = one_of(rng, &[512, 2 << 10, 2 << 10, 8 << 10, 64 << 10]);
        settings.batch_bytes = one_of(rng, &[1, 4, 64]) * shape.page_size;
        settings.growth_bytes = one_of(rng, &[1, 4]) * shape.page_size;
        let aim = one_of(
            rng,
            &[Aim::AtOnce, Aim::AtOnce, Aim::Smo, Aim::OverlappingSmos, Aim::OvertakingSmo],
        );
        // Otherwise one write takes all the mtrs of an SMO, and no cut falls between them.
        settings.write_through = aim != Aim::AtOnce;
        let tears_a_page = aim == Aim::AtOnce && rng.bool();
        if tears_a_page {
            // Only a checkpoint writes pages.
            settings.log_bytes = 512;
        }
        let fuse = match aim {
            Aim::AtOnce if tears_a_page => Fuse { calls: below(rng, 4), file: Some(FileId::Data) },
            Aim::AtOnce => Fuse { calls: below(rng, 12), file: None },
            Aim::Smo | Aim::OverlappingSmos => Fuse { calls: below(rng, 8), file: None },
            Aim::OvertakingSmo => Fuse { calls: below(rng, 2), file: None },
        };
        let relapses = one_of(rng, if tears_a_page { &[1, 2, 3] } else { &[0, 0, 0, 0, 1, 2] });
        Self {
            settings,
            transaction_len: one_of(rng, &[1, 1, 1, 4, 32]),
            armed_at: (below(rng, 64) > 0).then(|| below(rng, scenario.script.operations.len())),
            aim,
            fuse,
            ending: ending(rng),
            relapses: (0..relapses).map(|_| (relapse(rng), ending(rng))).collect(),
            recovers_twice: below(rng, 8) == 0,
        }
    }

    /// Whether each acknowledged commit must outlive all of this.
    pub(super) fn promises_commits(&self) -> bool {
        let mut endings = self.relapses.iter().map(|&(_, ending)| ending).chain([self.ending]);
        self.settings.commit == Commit::Fsync || endings.all(|ending| ending == Ending::Kill)
    }
}

fn ending(rng: &mut Rng) -> Ending {
    one_of(rng, &[Ending::PowerCut, Ending::PowerCut, Ending::Kill])
}

/// A cut of a recovery: anywhere, or at one of its few calls on one file.
fn relapse(rng: &mut Rng) -> Fuse {
    let files = [FileId::Control, FileId::Data, FileId::Doublewrite].map(Some);
    let file = one_of(rng, &[None, None, files[0], files[1], files[2], files[2]]);
    Fuse { calls: below(rng, if file.is_some() { 4 } else { 28 }), file }
}
