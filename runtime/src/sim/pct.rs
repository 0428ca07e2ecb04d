//! Random schedules that are likely to meet a race.
//!
//! This follows "A Randomized Scheduler with Probabilistic Guarantees of Finding Bugs" (PCT).
//! Threads get random priorities, the highest that can run does, and at a few random steps the
//! running thread drops below all others. So does a thread that waits, or it would wait for ever.

use super::scheduler::{Poll, Scheduler, Stop};
use crate::{Access, Work};

/// One random schedule. Equal settings give equal schedules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pct {
    /// Chooses the priorities, the preemptions and the torn changes.
    pub seed: u64,
    /// How many times the running thread is preempted.
    pub preemptions: u32,
    /// The preemptions fall among this many first steps. It should be about the run's length,
    /// which [`Simulation::steps`](super::Simulation::steps) gives.
    pub steps: u64,
    /// One page change in this many is preempted half done. Zero means none.
    pub tear_one_in: u32,
    /// A thread that waits drops below the others once in this many times. The rarer that is, the
    /// longer a preempted thread stays behind.
    pub give_way_one_in: u32,
}

impl Pct {
    /// A schedule for a run of about `steps` steps, with 1 to 16 preemptions, as `seed` decides.
    pub fn new(seed: u64, steps: u64) -> Self {
        let mut random = SplitMix(!seed);
        let preemptions = 1 << random.below(5);
        let tear_one_in = [0, 4, 16, 64][random.below(4) as usize];
        Self { seed, preemptions, steps, tear_one_in, give_way_one_in: 1 }
    }
}

/// The SplitMix64 generator. It is spelt out so that no library update changes a seed's schedule.
struct SplitMix(u64);

impl SplitMix {
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ z >> 31
    }

    fn below(&mut self, bound: u64) -> u64 {
        ((u128::from(self.next()) * u128::from(bound)) >> 64) as u64
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Ready,
    Watching(u32),
    Parked(u32),
    Ended,
}

/// The scheduler of a [`Pct`].
pub(super) struct Priorities {
    random: SplitMix,
    /// Thread ids, highest priority first.
    order: Vec<usize>,
    states: Vec<State>,
    /// The steps still to preempt at, latest first.
    preempt_at: Vec<u64>,
    tear_one_in: u32,
    give_way_one_in: u32,
    step: u64,
    now_ns: u64,
}

impl Priorities {
    pub fn new(pct: &Pct, threads: usize) -> Self {
        let mut random = SplitMix(pct.seed);
        let mut order: Vec<_> = (0..threads).collect();
        order.sort_by_cached_key(|_| random.next());
        let mut preempt_at: Vec<_> =
            (0..pct.preemptions).map(|_| 1 + random.below(pct.steps)).collect();
        preempt_at.sort_unstable_by(|a, b| b.cmp(a));
        let states = vec![State::Ready; threads];
        let Pct { tear_one_in, give_way_one_in, .. } = *pct;
        Self { random, order, states, preempt_at, tear_one_in, give_way_one_in, step: 0, now_ns: 0 }
    }

    fn demote(&mut self, thread: usize) {
        self.order.retain(|&other| other != thread);
        self.order.push(thread);
    }

    fn wake(&mut self, waiting: State) {
        self.states.iter_mut().filter(|state| **state == waiting).for_each(|s| *s = State::Ready);
    }
}

impl Scheduler for Priorities {
    fn next(&mut self) -> Option<usize> {
        self.order.iter().copied().find(|&thread| self.states[thread] == State::Ready)
    }

    fn stop(&mut self, thread: usize, why: Stop) -> Option<usize> {
        self.step += 1;
        let (state, gives_way) = match why {
            Stop::Step => (State::Ready, false),
            Stop::Pause | Stop::Yield => (State::Ready, true),
            Stop::Sleep { ns } => {
                self.now_ns = self.now_ns.saturating_add(ns);
                (State::Ready, true)
            }
            // If a short spin always gave way, few threads would get as far as parking.
            Stop::Io(_) | Stop::Watch { poll: Poll::SpinFor(_), .. } => {
                (State::Ready, self.random.below(2) == 0)
            }
            Stop::Watch { line, .. } => (State::Watching(line), true),
            Stop::Park { line } => (State::Parked(line), false),
            Stop::Exit => (State::Ended, false),
        };
        self.states[thread] = state;
        let gives_way = gives_way && self.random.below(self.give_way_one_in.into()) == 0;
        if self.preempt_at.pop_if(|at| *at <= self.step).is_some() || gives_way {
            self.demote(thread);
        }
        self.next()
    }

    fn access(&mut self, _thread: usize, line: u32, access: Access) {
        if access != Access::Read {
            self.wake(State::Watching(line));
        }
    }

    fn unpark_all(&mut self, _thread: usize, line: u32) {
        self.wake(State::Parked(line));
    }

    fn now_ns(&mut self, _thread: usize) -> u64 {
        self.now_ns = self.now_ns.saturating_add(1);
        self.now_ns
    }

    fn pauses_spent(&self, _thread: usize) -> u32 {
        u32::MAX
    }

    fn work(&mut self, _thread: usize, _block: Option<u32>, _work: Work) -> bool {
        true
    }

    /// A torn change is of use only if others run meanwhile, so the next step preempts.
    fn tear(&mut self) -> Option<u64> {
        (self.tear_one_in > 0 && self.random.below(self.tear_one_in.into()) == 0).then(|| {
            self.preempt_at.push(self.step);
            self.random.next()
        })
    }

    /// A retry loop that never pauses is no livelock if a fair scheduler would end it.
    fn no_progress(&mut self, thread: usize) {
        self.demote(thread);
    }
}
