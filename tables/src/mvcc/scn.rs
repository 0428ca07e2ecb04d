//! Lizard's way: a snapshot is one system commit number, and there is no global latch.
//!
//! A writer cannot know its number while it writes, so its rows carry the address of its undo slot.
//! A commit puts the number in the slot alone, and readers carry it from there to the rows.

use crossbeam_utils::CachePadded;
use smo_runtime::{Runtime, Thread, Word};

use super::horizon::Horizon;
use super::visibility::{View, Visibility};
use crate::row::Version;
use crate::stamp::{Address, CommitNo, Writer};
use crate::undo::{Ending, UndoLog};
use crate::{Counts, TableCount};

/// The last commit number given out.
pub(super) struct Clock<R: Runtime>(CachePadded<Word<R>>);

impl<R: Runtime> Clock<R> {
    pub(super) fn new() -> Self {
        Self(CachePadded::default())
    }
}

impl<R: Runtime> Visibility<R> for Clock<R> {
    fn open(&self, thread: &Thread<R>, view: &mut View, horizon: &Horizon<R>, _: &mut Counts) {
        // The horizon could pass a number that is read and not yet pinned. So the last view's
        // number, which is no higher, holds it back meanwhile.
        horizon.pin_before_reading(thread, view.number);
        view.number = self.now(thread);
        horizon.pin(thread, view.number);
    }

    fn enlist(&self, _: &Thread<R>, slot: Address) -> Writer {
        Writer(slot.0)
    }

    /// The number is drawn with the slot latched. A reader that finds the slot active therefore
    /// knows that the number will be above its view.
    fn end(&self, thread: &Thread<R>, _: Writer, how: Ending, undo: &UndoLog<R>) -> CommitNo {
        undo.end(thread, how, || CommitNo(self.0.fetch_add(thread, 1) + 1))
    }

    fn sees(
        &self,
        thread: &Thread<R>,
        view: &View,
        version: &mut Version,
        undo: &UndoLog<R>,
        counts: &mut Counts,
    ) -> bool {
        if version.committed.is_none() {
            counts[TableCount::ScnLookups] += 1;
            version.committed = undo.commit_number(thread, Address(version.writer.0));
        }
        version.committed.is_some_and(|number| number <= view.number)
    }

    fn now(&self, thread: &Thread<R>) -> CommitNo {
        CommitNo(self.0.load(thread))
    }
}
