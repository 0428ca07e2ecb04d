//! Exclusive row locks, granted in order of arrival.
//!
//! Each waiter waits for the one request just before its own, so the waits-for graph is a set of
//! chains. A request that would close a chain into a cycle is refused, and no cycle ever forms.

use smo_runtime::{Class, LatchId, Locked, Runtime, Signal, Thread, Work};

use crate::{Counts, Id, TableCount};

/// As many as MySQL 8 has for record locks.
const SHARDS: usize = 512;
/// Requests that a shard has room for at first.
const SHARD_CAPACITY: usize = 8;

/// Waiting would have closed a cycle.
pub(crate) struct Deadlock;

/// Of a shard's requests for one row, the first holds the lock.
struct Request {
    row: Id,
    thread: usize,
}

pub(crate) struct Locks<R: Runtime> {
    shards: Box<[Locked<R, Vec<Request>>]>,
    /// By thread, the thread that it waits for.
    waits_for: Locked<R, Vec<Option<usize>>>,
    /// By thread, how many locks have been handed to it.
    grants: Box<[Signal<R>]>,
}

fn latch(number: u32) -> LatchId {
    LatchId::new(Class::RowLock, number)
}

impl<R: Runtime> Locks<R> {
    pub(crate) fn new(threads: usize) -> Self {
        let shard = |_| Locked::new(latch(0), Vec::with_capacity(SHARD_CAPACITY));
        Self {
            shards: (0..SHARDS).map(shard).collect(),
            waits_for: Locked::new(latch(0), vec![None; threads]),
            grants: (0..threads).map(|_| Signal::default()).collect(),
        }
    }

    /// Locks a row that this thread has not locked, whether or not the row exists.
    pub(crate) fn acquire(
        &self,
        thread: &Thread<R>,
        row: Id,
        counts: &mut Counts,
    ) -> Result<(), Deadlock> {
        let mut queue = self.shard(row).lock(thread);
        let ahead = queue.iter().rfind(|request| request.row == row).map(|it| it.thread);
        if let Some(ahead) = ahead {
            self.add_wait(thread, ahead)?;
        }
        queue.push(Request { row, thread: thread.id() });
        if ahead.is_some() {
            let grants = &self.grants[thread.id()];
            let before = grants.get(thread);
            drop(queue);
            counts[TableCount::LockWaits] += 1;
            grants.wait_until(thread, latch(row), |now| now > before);
        }
        Ok(())
    }

    /// Unlocks a row that this thread holds, and hands it to the next in line.
    pub(crate) fn release(&self, thread: &Thread<R>, row: Id) {
        let mut queue = self.shard(row).lock(thread);
        let own = queue.iter().position(|request| request.row == row).expect("the row is locked");
        queue.remove(own);
        if let Some(next) = queue.iter().find(|request| request.row == row).map(|it| it.thread) {
            self.waits_for.lock(thread)[next] = None;
            drop(queue);
            self.grants[next].add(thread, 1);
        }
    }

    /// A row that is locked, if there is one.
    pub(crate) fn any(&self, thread: &Thread<R>) -> Option<Id> {
        self.shards.iter().find_map(|shard| shard.read(thread).first().map(|it| it.row))
    }

    fn add_wait(&self, thread: &Thread<R>, ahead: usize) -> Result<(), Deadlock> {
        let mut waits_for = self.waits_for.lock(thread);
        let chain = std::iter::successors(Some(ahead), |&waiter| waits_for[waiter]);
        let (length, last) = chain.fold((0, ahead), |(length, _), next| (length + 1, next));
        self.waits_for.touch(thread, Work::search(length, length));
        // This thread waits for nobody yet, so a chain that meets it ends there.
        if last == thread.id() {
            return Err(Deadlock);
        }
        waits_for[thread.id()] = Some(ahead);
        Ok(())
    }

    fn shard(&self, row: Id) -> &Locked<R, Vec<Request>> {
        &self.shards[row as usize % SHARDS]
    }
}
