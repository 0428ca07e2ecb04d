//! A snapshot, and what each kind of MVCC must decide about one.

use smo_runtime::{Runtime, Thread};

use super::horizon::Horizon;
use crate::Counts;
use crate::row::Version;
use crate::stamp::{Address, CommitNo, Writer};
use crate::undo::{Ending, UndoLog};

/// A snapshot. SCN uses only its number.
#[derive(Debug, Default)]
pub(crate) struct View {
    /// It sees the transactions that ended with this number or a lower one.
    pub(super) number: CommitNo,
    /// The writers that were active, in ascending order.
    pub(super) active: Vec<Writer>,
    /// The first id that had not been given out.
    pub(super) limit: Writer,
}

impl View {
    pub(crate) fn with_capacity(threads: usize) -> Self {
        Self { active: Vec::with_capacity(threads), ..Self::default() }
    }
}

/// All that differs between the two kinds of MVCC.
pub(crate) trait Visibility<R: Runtime>: Send + Sync {
    /// Makes `view` a snapshot of this moment, and holds the `horizon` back for it.
    fn open(&self, thread: &Thread<R>, view: &mut View, horizon: &Horizon<R>, counts: &mut Counts);

    /// Names a transaction that is about to write for the first time, and has this undo slot.
    fn enlist(&self, thread: &Thread<R>, slot: Address) -> Writer;

    /// Ends this thread's transaction: every later snapshot sees all that it has left.
    fn end(&self, thread: &Thread<R>, writer: Writer, how: Ending, undo: &UndoLog<R>) -> CommitNo;

    /// Whether `view` sees another transaction's version. It may fill in the commit number.
    fn sees(
        &self,
        thread: &Thread<R>,
        view: &View,
        version: &mut Version,
        undo: &UndoLog<R>,
        counts: &mut Counts,
    ) -> bool;

    /// The last commit number given out.
    fn now(&self, thread: &Thread<R>) -> CommitNo;
}
