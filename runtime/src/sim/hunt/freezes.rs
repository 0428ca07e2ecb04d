//! Stopping one thread for long, at a place chosen from the code and not from the run.
//!
//! Most steps of a run are in a few hot loops, so a preemption at a random step seldom falls in the
//! window of a rare path. Here the seed picks some *edges*, each a pair of consecutive scheduling
//! points of one thread, and a thread that crosses one of those is likely to freeze. A rare edge is
//! picked as often as a hot one.

use std::panic::Location;

use super::random::SplitMix;

/// A freeze lasts for 2^n steps, with n in this range: from part of an operation to a whole run.
const LENGTHS: std::ops::Range<u64> = 3..15;
/// Crossings are counted by a hash of the edge, in this many counters.
const COUNTERS: usize = 64;

pub(super) struct Freezes {
    seed: u64,
    one_in: u32,
    /// Each thread's last scheduling point.
    places: Vec<u64>,
    crossings: [u32; COUNTERS],
    /// The frozen threads, each after the step at which it thaws, soonest last.
    frozen: Vec<(u64, usize)>,
}

impl Freezes {
    pub fn new(seed: u64, one_in: u32, threads: usize) -> Self {
        Self {
            seed,
            one_in,
            places: vec![0; threads],
            crossings: [0; COUNTERS],
            frozen: Vec::new(),
        }
    }

    /// `thread` is at `location`. Returns whether it freezes there.
    pub fn reach(
        &mut self,
        thread: usize,
        location: &Location<'_>,
        step: u64,
        random: &mut SplitMix,
    ) -> bool {
        let place = u64::from(location.line() << 8 | location.column());
        let from = std::mem::replace(&mut self.places[thread], place);
        let mut edge = SplitMix(self.seed ^ (from << 32 | place));
        if !edge.one_in(self.one_in) {
            return false;
        }
        // The more often an edge is crossed, the less each crossing counts.
        let crossings = &mut self.crossings[edge.below(COUNTERS as u64) as usize];
        *crossings += 1;
        let freezes = random.one_in(1 + crossings.isqrt());
        if freezes {
            let until = step + (1 << (LENGTHS.start + random.below(LENGTHS.end - LENGTHS.start)));
            let at = self.frozen.partition_point(|&(other, _)| other > until);
            self.frozen.insert(at, (until, thread));
        }
        freezes
    }

    pub fn any(&self) -> bool {
        !self.frozen.is_empty()
    }

    /// Thaws the thread whose freeze ends soonest, if that is by `step`.
    pub fn thaw(&mut self, step: u64) -> Option<usize> {
        self.frozen.pop_if(|(until, _)| *until <= step).map(|(_, thread)| thread)
    }
}
