//! Whether writes go to the tree or to the ring, and when to turn the ring on.

use smo_runtime::{Count, Latch, Mode, PerThread, Runtime, Signal, Thread, Word};
use smo_store::Key;

use super::ring_latch;

/// A put that waited adds this to its thread's score, and one that did not takes one off. So the
/// score climbs while more than a fifth of the puts collide.
const COLLISION: u64 = 4;
/// Each episode that did not pay doubles the score needed for the next, up to this many times.
const MOST_DOUBLINGS: u64 = 8;

/// A count of the switch's steps, which go round: direct, opening, open.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct WriteMode(u64);

impl WriteMode {
    /// Nothing is buffered, and writes go to the tree.
    #[inline]
    pub(super) fn is_direct(self) -> bool {
        self.0.is_multiple_of(3)
    }

    /// Writes go to the ring, unless it has just been closed.
    #[inline]
    pub(super) fn is_open(self) -> bool {
        self.0 % 3 == 2
    }
}

/// One thread's latest puts, while their keys keep to one direction. Scattered keys collide only
/// while the tree is tiny, and no flush would gather them into few leaves.
struct Streak<R: Runtime> {
    score: Word<R>,
    /// The last two keys are kept up only while the score is not zero.
    last: Word<R>,
    before_last: Word<R>,
}

impl<R: Runtime> Streak<R> {
    /// Adds a key, and returns the score, which a turn in the keys' direction wipes out.
    fn extend(&self, thread: &Thread<R>, key: Key) -> u64 {
        let last = self.last.peek();
        let before = self.before_last.peek();
        let score = self.score.peek();
        self.before_last.store(thread, if score == 0 { key } else { last });
        self.last.store(thread, key);
        if [before, last, key].is_sorted() || [key, last, before].is_sorted() { score } else { 0 }
    }
}

pub(super) struct Switch<R: Runtime> {
    /// Every operation reads it and it seldom changes, so it stays in every core's cache.
    steps: Signal<R>,
    opening: Latch<R>,
    streaks: PerThread<Streak<R>>,
    threshold: u64,
    /// How many times in a row the ring was opened and no flush paid.
    unpaid_episodes: Word<R>,
}

impl<R: Runtime> Switch<R> {
    pub(super) fn new(threads: usize, segment: usize) -> Self {
        Self {
            steps: Signal::default(),
            opening: Latch::new(ring_latch()),
            streaks: PerThread::new(threads, || Streak {
                score: Word::default(),
                last: Word::default(),
                before_last: Word::default(),
            }),
            threshold: segment as u64 / 32,
            unpaid_episodes: Word::default(),
        }
    }

    #[inline]
    pub(super) fn mode(&self, thread: &Thread<R>) -> WriteMode {
        WriteMode(self.steps.get(thread))
    }

    /// Waits for the step that an opening or a closed ring is about to take.
    pub(super) fn wait_out(&self, thread: &Thread<R>, mode: WriteMode) {
        self.steps.wait_until(thread, ring_latch(), |steps| WriteMode(steps) != mode);
    }

    /// Scores a direct put, and calls `open` if it is time to buffer. With no collision, and none
    /// lately, this writes nothing.
    #[inline]
    pub(super) fn score_put(
        &self,
        thread: &Thread<R>,
        key: Key,
        collided: bool,
        open: impl FnOnce(),
    ) {
        let streak = self.streaks.of(thread);
        if !collided && streak.score.peek() == 0 {
            return;
        }
        let score = match streak.extend(thread, key) {
            score if !collided => score.saturating_sub(1),
            score if score < self.threshold << self.unpaid_episodes.load(thread) => {
                score + COLLISION
            }
            _ => {
                self.turn_on(thread, open);
                0
            }
        };
        streak.score.store(thread, score);
    }

    /// Readers must be looking in the ring before it can take a write. So the mode steps to opening,
    /// which sends readers there, then the ring opens, and only then are writers sent to it.
    #[cold]
    fn turn_on(&self, thread: &Thread<R>, open: impl FnOnce()) {
        let opener = self.opening.try_acquire(thread, Mode::Exclusive);
        if opener.is_some() && self.mode(thread).is_direct() {
            thread.count(Count::ModeSwitches);
            self.unpaid_episodes.update(thread, |episodes| MOST_DOUBLINGS.min(episodes + 1));
            self.steps.add(thread, 1);
            open();
            self.steps.add(thread, 1);
        }
    }

    /// Notes that a flush was worth its while.
    pub(super) fn paid(&self, thread: &Thread<R>) {
        if self.unpaid_episodes.load(thread) != 0 {
            self.unpaid_episodes.store(thread, 0);
        }
    }

    /// Sends writes to the tree again. The ring is closed and empty.
    pub(super) fn turn_off(&self, thread: &Thread<R>) {
        thread.count(Count::ModeSwitches);
        self.steps.add(thread, 1);
    }
}
