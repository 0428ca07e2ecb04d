//! Stopping one thread for long, at a place chosen from the code and not from the run.
//!
//! Most steps of a run are in a few hot loops, so a preemption at a random step seldom falls in the
//! window of a rare path. Here the seed picks some paths, each a few consecutive scheduling
//! points of one thread, and a thread that takes one of those is likely to freeze. A rare path is
//! picked as often as a hot one.

use std::ops::Range;

use crate::random::SplitMix;

/// Visits are counted by a hash of the path, in this many counters.
const COUNTERS: usize = 64;

pub(super) struct Freezes {
    seed: u64,
    one_in: u32,
    visits: [u32; COUNTERS],
    /// The frozen threads, each after the step at which it thaws, soonest last.
    frozen: Vec<(u64, usize)>,
}

impl Freezes {
    pub fn new(seed: u64, one_in: u32) -> Self {
        Self { seed, one_in, visits: [0; COUNTERS], frozen: Vec::new() }
    }

    /// Whether a thread that has just taken `path` should freeze.
    #[inline]
    pub fn is_due(&mut self, path: u64, random: &mut SplitMix) -> bool {
        let mut hash = SplitMix(self.seed ^ path);
        if !hash.one_in(self.one_in) {
            return false;
        }
        // The more often a path is taken, the less each visit counts.
        let visits = &mut self.visits[hash.below(COUNTERS as u64) as usize];
        *visits += 1;
        random.one_in(1 + visits.isqrt())
    }

    /// Freezes `thread` from `step` on, for 2^n steps with n among `lengths`.
    pub fn freeze(&mut self, thread: usize, step: u64, lengths: Range<u64>, random: &mut SplitMix) {
        let until = step + (1 << (lengths.start + random.below(lengths.end - lengths.start)));
        let at = self.frozen.partition_point(|&(other, _)| other > until);
        self.frozen.insert(at, (until, thread));
    }

    pub fn any(&self) -> bool {
        !self.frozen.is_empty()
    }

    /// Thaws the thread whose freeze ends soonest, if that is by `step`.
    #[inline]
    pub fn thaw(&mut self, step: u64) -> Option<usize> {
        self.frozen.pop_if(|(until, _)| *until <= step).map(|(_, thread)| thread)
    }
}
