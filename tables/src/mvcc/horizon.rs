//! How far purge may go.

use crossbeam_utils::CachePadded;
use smo_runtime::{PerThread, Runtime, Thread, Word};

use crate::stamp::CommitNo;

const UNPINNED: u64 = 0;

/// A commit number that every snapshot sees, whether it is open or yet to be opened.
pub(crate) struct Horizon<R: Runtime> {
    number: CachePadded<Word<R>>,
    /// One more than the number of each thread's open snapshot.
    pins: PerThread<Word<R>>,
    /// Commits between two advances. Each reads every pin, which comes to two pins a commit.
    period: u64,
}

impl<R: Runtime> Horizon<R> {
    pub(crate) fn new(threads: usize) -> Self {
        Self {
            number: CachePadded::default(),
            pins: PerThread::new(threads, Word::default),
            period: threads.div_ceil(2) as u64,
        }
    }

    pub(crate) fn get(&self, thread: &Thread<R>) -> CommitNo {
        CommitNo(self.number.load(thread))
    }

    /// Keeps the horizon from passing `number`. Something else must have done so until now.
    pub(crate) fn pin(&self, thread: &Thread<R>, number: CommitNo) {
        self.pins.of(thread).store(thread, number.0 + 1);
    }

    /// Pins a thread that is unpinned, in such a way that none of its later loads can come first.
    pub(crate) fn pin_before_reading(&self, thread: &Thread<R>, number: CommitNo) {
        self.pins.of(thread).fetch_add(thread, number.0 + 1);
    }

    pub(crate) fn unpin(&self, thread: &Thread<R>) {
        self.pins.of(thread).store(thread, UNPINNED);
    }

    /// Whether it is the turn of the transaction with this number to advance the horizon.
    pub(crate) fn is_due(&self, number: CommitNo) -> bool {
        number.0.is_multiple_of(self.period)
    }

    /// Moves up to the oldest snapshot. `ended` has been given out already, so a snapshot whose pin
    /// is missed here sees at least that much.
    pub(crate) fn advance(&self, thread: &Thread<R>, ended: CommitNo) {
        let pins = self.pins.iter().map(|pin| pin.load(thread)).filter(|&pin| pin != UNPINNED);
        let oldest = pins.map(|pin| pin - 1).fold(ended.0, u64::min);
        self.number.update(thread, |number| number.max(oldest));
    }
}
