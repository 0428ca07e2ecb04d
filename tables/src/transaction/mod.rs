//! Transactions at InnoDB's REPEATABLE READ, without gap locks: reads see the snapshot that the
//! first of them opened, and writes lock a row and act on its newest version.

mod read;
mod write;

use smo_runtime::Runtime;
use smo_store::{Context, Error, Result};

use crate::clustered::Found;
use crate::mvcc::View;
use crate::secondary::Entry;
use crate::stamp::{Address, Writer};
use crate::undo::{Ending, Garbage};
use crate::{Counts, Id, Table, TableCount};

/// The most records that a scan copies out of a tree at a time.
const BATCH: usize = 128;
/// Writes that a session has room for at first.
const WRITES: usize = 16;

/// Why a transaction is rolled back.
#[derive(Debug)]
pub enum Abort {
    /// It asked to be.
    Rollback,
    /// It asked for a lock that it would have waited for for ever. It is run again.
    Deadlock,
    Store(Error),
}

impl From<Error> for Abort {
    fn from(error: Error) -> Self {
        Self::Store(error)
    }
}

/// One thread's counts, and the buffers that it reuses so that no transaction allocates.
pub struct Session {
    pub counts: Counts,
    pub(crate) garbage: Vec<Garbage>,
    view: View,
    locked: Vec<Id>,
    /// The running transaction's undo records, oldest first.
    written: Vec<Address>,
    rows: Vec<Found>,
    entries: Vec<Entry>,
}

pub struct Transaction<'a, R: Runtime> {
    table: &'a Table<R>,
    cx: &'a Context<R>,
    session: &'a mut Session,
    has_view: bool,
    /// Its name, from its first write on.
    writer: Option<Writer>,
}

impl<R: Runtime> Table<R> {
    /// A session, for one thread at a time.
    pub fn session(&self) -> Session {
        Session {
            counts: Counts::default(),
            garbage: Vec::with_capacity(WRITES),
            view: View::with_capacity(self.undo.segments()),
            locked: Vec::with_capacity(WRITES),
            written: Vec::with_capacity(WRITES),
            rows: Vec::with_capacity(BATCH),
            entries: Vec::with_capacity(BATCH),
        }
    }

    /// Runs `body` as a transaction, and again each time that it is a deadlock's victim. Returns
    /// its value once it has committed, or none if it asked for a rollback.
    ///
    /// A thread runs one transaction at a time.
    pub fn transact<T>(
        &self,
        cx: &Context<R>,
        session: &mut Session,
        mut body: impl FnMut(&mut Transaction<'_, R>) -> Result<T, Abort>,
    ) -> Result<Option<T>> {
        loop {
            let mut transaction =
                Transaction { table: self, cx, session, has_view: false, writer: None };
            let outcome = body(&mut transaction);
            let ending = if outcome.is_ok() { Ending::Committed } else { Ending::RolledBack };
            transaction.end(ending)?;
            match outcome {
                Ok(value) => return Ok(Some(value)),
                Err(Abort::Rollback) => return Ok(None),
                Err(Abort::Deadlock) => session.counts[TableCount::Deadlocks] += 1,
                Err(Abort::Store(error)) => return Err(error),
            }
        }
    }
}

impl<R: Runtime> Transaction<'_, R> {
    /// Lets go of everything even if the store fails, so that no other thread waits for ever.
    fn end(mut self, ending: Ending) -> Result<()> {
        let restored = if ending == Ending::RolledBack { self.restore_rows() } else { Ok(()) };
        let Self { table, cx, session, has_view, writer } = self;
        if has_view {
            table.horizon.unpin(cx);
        }
        let number = writer.map(|writer| table.visibility.end(cx, writer, ending, &table.undo));
        // Only now: whoever takes a lock next must end after this transaction in every snapshot.
        session.locked.drain(..).for_each(|id| table.locks.release(cx, id));
        session.written.clear();
        match ending {
            Ending::Committed => session.counts[TableCount::Commits] += 1,
            Ending::RolledBack => session.counts[TableCount::Rollbacks] += 1,
        }
        restored?;
        number.map_or(Ok(()), |number| table.purge_after(cx, session, number))
    }
}
