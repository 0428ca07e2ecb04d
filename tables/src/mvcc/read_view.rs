//! InnoDB's way: a snapshot is a copy of the array of active transactions.
//!
//! One latch guards the array. A transaction takes it for its snapshot, for its first write and to
//! end. As in InnoDB, one that only reads is never in the array.

use smo_runtime::{Class, LatchId, Locked, Runtime, Thread, Work};

use super::horizon::Horizon;
use super::visibility::{View, Visibility};
use crate::row::Version;
use crate::stamp::{Address, CommitNo, Writer};
use crate::undo::{Ending, UndoLog};
use crate::{Counts, TableCount};

/// What the next snapshot will be a copy of.
pub(super) struct ReadViews<R: Runtime>(Locked<R, View>);

impl<R: Runtime> ReadViews<R> {
    pub(super) fn new(threads: usize) -> Self {
        let now = View { limit: Writer(Writer::LOADER.0 + 1), ..View::with_capacity(threads) };
        Self(Locked::new(LatchId::new(Class::Transactions, 0), now))
    }
}

/// The work of a binary search for one of these.
fn search_of(active: &[Writer]) -> Work {
    Work::search(active.len().max(1).ilog2() as usize + 1, 0)
}

impl<R: Runtime> Visibility<R> for ReadViews<R> {
    fn open(&self, thread: &Thread<R>, view: &mut View, horizon: &Horizon<R>, counts: &mut Counts) {
        let now = self.0.lock(thread);
        view.active.clone_from(&now.active);
        view.number = now.number;
        view.limit = now.limit;
        self.0.touch(thread, Work::read(size_of_val(&now.active[..])));
        horizon.pin(thread, view.number);
        counts[TableCount::ViewIdsCopied] += view.active.len() as u64;
    }

    fn enlist(&self, thread: &Thread<R>, _slot: Address) -> Writer {
        let mut now = self.0.lock(thread);
        let writer = now.limit;
        now.limit.0 += 1;
        now.active.push(writer);
        writer
    }

    fn end(&self, thread: &Thread<R>, writer: Writer, how: Ending, undo: &UndoLog<R>) -> CommitNo {
        let mut now = self.0.lock(thread);
        let at = now.active.binary_search(&writer).expect("a writer is active until it ends");
        now.active.remove(at);
        self.0
            .touch(thread, search_of(&now.active) + Work::write(0, size_of_val(&now.active[at..])));
        now.number.0 += 1;
        let number = now.number;
        drop(now);
        // Only purge reads the number from the slot, so it need not be there at once.
        undo.end(thread, how, || number)
    }

    fn sees(
        &self,
        thread: &Thread<R>,
        view: &View,
        version: &mut Version,
        _: &UndoLog<R>,
        _: &mut Counts,
    ) -> bool {
        let oldest = view.active.first().copied().unwrap_or(view.limit);
        if !(oldest..view.limit).contains(&version.writer) {
            return version.writer < oldest;
        }
        thread.compute(search_of(&view.active));
        view.active.binary_search(&version.writer).is_err()
    }

    fn now(&self, thread: &Thread<R>) -> CommitNo {
        self.0.read(thread).number
    }
}
