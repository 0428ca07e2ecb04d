//! Whether writes go to the tree or to the ring, and when to turn the ring on.

use smo_runtime::{Count, Latch, PerThread, Runtime, Signal, Thread, Word};
use smo_store::Key;

use super::waits_for;

/// A put that waited adds this to its thread's score, and one that did not takes one off. So the
/// score climbs while more than a fifth of the puts collide.
const COLLISION: u64 = 4;
/// Each episode that did not pay doubles the score needed for the next, up to this many times.
const MOST_DOUBLINGS: u64 = 8;

/// A count of the switch's steps, which go round: direct, opening, open.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Mode(u64);

impl Mode {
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
struct Run<R: Runtime> {
    score: Word<R>,
    /// The last two keys are kept up only while the score is not zero.
    last: Word<R>,
    before_last: Word<R>,
}

impl<R: Runtime> Run<R> {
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
    runs: PerThread<Run<R>>,
    threshold: u64,
    /// Episodes in a row in which no flush paid.
    futile: Word<R>,
}

impl<R: Runtime> Switch<R> {
    pub(super) fn new(threads: usize, segment: usize) -> Self {
        Self {
            steps: Signal::default(),
            opening: Latch::new(waits_for()),
            runs: PerThread::new(threads, || Run {
                score: Word::default(),
                last: Word::default(),
                before_last: Word::default(),
            }),
            threshold: segment as u64 / 32,
            futile: Word::default(),
        }
    }

    #[inline]
    pub(super) fn mode(&self, thread: &Thread<R>) -> Mode {
        Mode(self.steps.get(thread))
    }

    /// Waits for the step that an opening or a closed ring is about to take.
    pub(super) fn wait_out(&self, thread: &Thread<R>, mode: Mode) {
        self.steps.wait_until(thread, waits_for(), |steps| Mode(steps) != mode);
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
        let run = self.runs.of(thread);
        if !collided && run.score.peek() == 0 {
            return;
        }
        let score = match run.extend(thread, key) {
            score if !collided => score.saturating_sub(1),
            score if score < self.threshold << self.futile.load(thread) => score + COLLISION,
            _ => {
                self.turn_on(thread, open);
                0
            }
        };
        run.score.store(thread, score);
    }

    /// Readers must be looking in the ring before it can take a write, hence the step in between.
    #[cold]
    fn turn_on(&self, thread: &Thread<R>, open: impl FnOnce()) {
        let opener = self.opening.try_acquire(thread, smo_runtime::Mode::Exclusive);
        if opener.is_some() && self.mode(thread).is_direct() {
            thread.count(Count::ModeSwitches);
            self.futile.update(thread, |futile| MOST_DOUBLINGS.min(futile + 1));
            self.steps.add(thread, 1);
            open();
            self.steps.add(thread, 1);
        }
    }

    /// Notes that a flush was worth its while.
    pub(super) fn paid(&self, thread: &Thread<R>) {
        if self.futile.load(thread) != 0 {
            self.futile.store(thread, 0);
        }
    }

    /// Sends writes to the tree again. The ring is closed and empty.
    pub(super) fn turn_off(&self, thread: &Thread<R>) {
        thread.count(Count::ModeSwitches);
        self.steps.add(thread, 1);
    }
}
