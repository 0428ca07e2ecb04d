//! The settings of a random schedule.

use crate::random::SplitMix;

/// One random schedule. Equal settings give equal schedules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pct {
    /// Chooses the priorities, the preemptions and the torn changes.
    pub seed: u64,
    /// How many times the running thread is preempted.
    pub preemptions: u32,
    /// The preemptions fall among this many first steps. It should be about the run's length,
    /// which [`Simulation::steps`](crate::Simulation::steps) gives.
    pub steps: u64,
    /// One page change in this many is preempted half done. Zero means none.
    pub tear_one_in: u32,
    /// A thread that waits drops below the others once in this many times. The rarer that is, the
    /// longer a preempted thread stays behind.
    pub give_way_one_in: u32,
    /// One place in the code in this many freezes threads that reach it. Zero means none.
    pub freeze_one_in: u32,
    /// The most threads that are held at once, each until some write of another's. Zero means none.
    pub most_held: usize,
    /// A thread drops below the others after one operation in this many. Zero means never.
    pub switch_one_in: u32,
    /// The most steps for which a plain store stays unseen by other threads. With zero, memory is
    /// sequentially consistent.
    pub store_steps: u32,
}

impl Pct {
    /// A schedule for a run of about `steps` steps, with 1 to 16 preemptions, as `seed` decides.
    pub fn new(seed: u64, steps: u64) -> Self {
        let mut random = SplitMix(!seed);
        let preemptions = 1 << random.below(5);
        let tear_one_in = [0, 4, 16, 64][random.below(4) as usize];
        Self {
            seed,
            preemptions,
            steps,
            tear_one_in,
            give_way_one_in: 1,
            freeze_one_in: 0,
            most_held: 0,
            switch_one_in: 0,
            store_steps: 0,
        }
    }
}
