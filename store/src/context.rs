//! What one thread brings to each operation.

use std::cell::{Cell, RefCell};
use std::ops::Deref;

use smo_runtime::{Fault, Runtime, Thread};

use crate::Lsn;
use crate::durable::Group;

/// A thread, and the buffers that it reuses so that no operation allocates.
pub struct Context<R: Runtime> {
    thread: Thread<R>,
    scratch: Cell<Vec<Vec<u8>>>,
    /// The redo of the mtr that has changes. A thread has at most one such.
    pub(crate) group: RefCell<Group>,
    /// The end of its last mtr, until a commit has waited for it.
    pub(crate) uncommitted: Cell<Option<Lsn>>,
    /// Which of its pins in a buffer pool it took last, for a peek and for a guard.
    pub(crate) newest_peek: Cell<usize>,
    pub(crate) newest_guard: Cell<usize>,
}

impl<R: Runtime> Context<R> {
    /// The context of `thread`.
    pub fn new(thread: Thread<R>) -> Self {
        Self {
            thread,
            scratch: Cell::default(),
            group: RefCell::default(),
            uncommitted: Cell::new(None),
            newest_peek: Cell::new(0),
            newest_guard: Cell::new(0),
        }
    }

    /// The context of a thread that works alone, outside any run.
    pub fn alone() -> Self {
        Self::new(Thread::alone())
    }

    /// What its next commit will wait for in the log, to be passed to [`Context::owe`].
    #[inline]
    pub fn owed(&self) -> u64 {
        self.uncommitted.get().unwrap_or_default().0
    }

    /// Makes its next commit wait for all that another thread `owed`, which made a change for it.
    #[inline]
    pub fn owe(&self, owed: u64) {
        if owed > self.owed() && !self.suffers(Fault::ForgottenRedo) {
            self.uncommitted.set(Some(Lsn(owed)));
        }
    }

    /// Lends `len` bytes, which may hold anything. Calls may nest.
    #[inline]
    pub fn with_scratch<T>(&self, len: usize, work: impl FnOnce(&mut [u8]) -> T) -> T {
        let mut spare = self.scratch.take();
        let mut buffer = spare.pop().unwrap_or_default();
        self.scratch.set(spare);
        if buffer.len() < len {
            buffer.resize(len, 0);
        }
        let result = work(&mut buffer[..len]);
        let mut spare = self.scratch.take();
        spare.push(buffer);
        self.scratch.set(spare);
        result
    }
}

impl<R: Runtime> Deref for Context<R> {
    type Target = Thread<R>;

    #[inline(always)]
    fn deref(&self) -> &Thread<R> {
        &self.thread
    }
}
