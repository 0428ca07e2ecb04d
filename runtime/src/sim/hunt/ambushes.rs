//! Races that need two threads stopped, each at its own place.
//!
//! One thread has checked something and is about to act on it. Much later, another is halfway through
//! a change of several writes. A timed freeze seldom ends just then. So here threads are *held* with
//! no time limit, and one is let go right after another's write, while the writer stands still.
//!
//! A path counts for less each time that it is taken, or the hot loops would get every ambush.

use crate::Access;
use crate::random::SplitMix;

/// Visits are counted by a hash of the path, in this many counters.
const COUNTERS: usize = 1024;
/// The odds against being held, on a path's first visit.
const HOLD_ODDS: u32 = 16;
/// The odds against letting a thread go after a write to the very line that it was about to access.
const SAME_LINE_ODDS: u32 = 2;
/// The same after any other plain store, which is mostly one step of a larger change.
const STORE_ODDS: u32 = 32;
/// The same after any other atomic update, which is mostly a latch's.
const UPDATE_ODDS: u32 = 256;

/// What the running thread does at a scheduling point.
pub(super) enum Move {
    GoOn,
    Hold,
    /// It stands still while this thread, which was held, goes on.
    YieldTo(usize),
}

#[derive(Clone, Copy)]
struct Write {
    line: u32,
    access: Access,
}

struct Held {
    thread: usize,
    next_line: Option<u32>,
}

pub(super) struct Ambushes {
    most_held: usize,
    /// Oldest first.
    held: Vec<Held>,
    /// What the running thread has written since its last scheduling point.
    written: Option<Write>,
    /// The line that the running thread is about to access.
    next_line: Option<u32>,
    visits: [u32; COUNTERS],
}

impl Ambushes {
    pub fn new(most_held: usize) -> Self {
        Self { most_held, held: Vec::new(), written: None, next_line: None, visits: [0; COUNTERS] }
    }

    #[inline]
    pub fn note_write(&mut self, line: u32, access: Access) {
        self.written = Some(Write { line, access });
    }

    #[inline]
    pub fn approach(&mut self, line: u32) {
        self.next_line = Some(line);
    }

    /// `thread` has come to a scheduling point by `path`.
    #[inline]
    pub fn reach(&mut self, thread: usize, path: u64, random: &mut SplitMix) -> Move {
        if self.most_held == 0 {
            return Move::GoOn;
        }
        let counter = SplitMix(path).below(COUNTERS as u64) as usize;
        self.visits[counter] += 1;
        let visits = self.visits[counter];
        let next_line = self.next_line.take();
        if let Some(write) = self.written.take()
            && let Some(place) =
                self.held.iter().position(|it| random.one_in(it.odds(write, visits)))
        {
            return Move::YieldTo(self.held.remove(place).thread);
        }
        if self.held.len() < self.most_held && random.one_in(HOLD_ODDS.saturating_mul(visits)) {
            self.held.push(Held { thread, next_line });
            return Move::Hold;
        }
        Move::GoOn
    }

    pub fn any(&self) -> bool {
        !self.held.is_empty()
    }

    /// Lets go of the thread that was held last. When all the others wait, it is the likeliest cause.
    pub fn release(&mut self) -> Option<usize> {
        self.held.pop().map(|held| held.thread)
    }
}

impl Held {
    /// The odds against letting it go after `write`, whose path has had this many `visits`.
    fn odds(&self, write: Write, visits: u32) -> u32 {
        match write.access {
            _ if self.next_line == Some(write.line) => SAME_LINE_ODDS.saturating_mul(visits),
            Access::Write => STORE_ODDS * visits.isqrt(),
            _ => UPDATE_ODDS * visits.isqrt(),
        }
    }
}
