//! The seam between concurrent code and the machine that runs it.

use std::ops::{Add, AddAssign};
use std::sync::atomic::Ordering;

use crate::{Atomic, Fault, Stall, Thread, Wait, Word};

/// A machine that runs threads. Code above this crate calls [`Word`], [`Thread`] and the latches,
/// which call this.
///
/// The methods with a default body only tell a simulator what happens. On real cores they vanish.
pub trait Runtime: Sized + Send + Sync + 'static {
    /// Whether time is virtual.
    const SIMULATED: bool;

    /// The memory of a shared word.
    type Atomic: Atomic;
    /// What the runtime knows of one cache line.
    type Line: Default + Send + Sync;
    /// What the runtime knows of a larger piece of memory, such as a page.
    type Block: Default + Send + Sync;
    /// What the runtime knows of one thread.
    type Local;
    /// The machine to run on.
    type Host: Sync;

    /// Runs the tasks at once, each on a thread whose id is its position, until all have returned.
    fn run(host: &Self::Host, wait: Wait, tasks: Vec<Task<'_, Self>>) -> Result<(), Stall>;

    /// The state of a thread that works alone, outside [`Runtime::run`]: to load, or to verify.
    fn alone() -> Self::Local;

    /// Nanoseconds on a clock that all threads of a run share.
    fn now_ns(local: &Self::Local) -> u64;

    /// Gives up the core for this long.
    fn sleep(local: &Self::Local, ns: u64);

    /// One `pause` instruction. The caller cannot go on until another thread has.
    fn pause(local: &Self::Local);

    /// This many `pause` instructions.
    fn delay(local: &Self::Local, pauses: u32) {
        (0..pauses).for_each(|_| Self::pause(local));
    }

    /// Offers the core to another thread.
    fn yield_now(local: &Self::Local);

    /// Polls `word` while it holds `seen`, with at most `pauses` pauses. Returns those left over.
    fn spin(local: &Self::Local, word: &Word<Self>, seen: u64, pauses: u32) -> u32;

    /// [`Runtime::spin`], for one of the words on a `line`.
    fn spin_on(
        local: &Self::Local,
        _line: &Self::Line,
        word: &Self::Atomic,
        seen: u64,
        pauses: u32,
    ) {
        (0..pauses)
            .take_while(|_| word.load(Ordering::Relaxed) == seen)
            .for_each(|_| Self::pause(local));
    }

    /// Polls `word` while it holds `seen`, and yields between polls.
    fn yield_while(local: &Self::Local, word: &Word<Self>, seen: u64);

    /// Sleeps until [`Runtime::unpark_queue`], unless `word` no longer holds `seen`.
    fn park_in(local: &Self::Local, word: &Word<Self>, seen: u64, queue: Queue);

    /// Wakes every thread parked in this queue of `word`.
    fn unpark_queue(local: &Self::Local, word: &Word<Self>, queue: Queue);

    /// [`Runtime::park_in`] the queue [`Queue::Entry`].
    fn park(local: &Self::Local, word: &Word<Self>, seen: u64) {
        Self::park_in(local, word, seen, Queue::Entry);
    }

    /// Wakes every thread that called [`Runtime::park`] on `word`.
    fn unpark_all(local: &Self::Local, word: &Word<Self>) {
        Self::unpark_queue(local, word, Queue::Entry);
    }

    /// Wakes at least one of those threads, if there are any.
    fn unpark_one(local: &Self::Local, word: &Word<Self>) {
        Self::unpark_all(local, word);
    }

    /// Keeps the core busy for this long, and touches nothing shared.
    fn busy(local: &Self::Local, ns: u64) {
        let end_ns = Self::now_ns(local) + ns;
        while Self::now_ns(local) < end_ns {}
    }

    /// Called just before each access to a shared word. Other threads may run during the call, but
    /// none between its return and the access.
    #[inline(always)]
    #[track_caller]
    fn access(_local: &Self::Local, _line: &Self::Line, _access: Access) {}

    /// What this thread sees in word number `word` of a line. `latest` is the last value that any
    /// thread stored there, and may still be in that thread's store buffer.
    #[inline(always)]
    fn visible(_local: &Self::Local, _line: &Self::Line, _word: usize, latest: u64) -> u64 {
        latest
    }

    /// Called just before a plain store replaces the value in `word` of a line.
    #[inline(always)]
    fn buffer_store(_local: &Self::Local, _line: &Self::Line, _word: usize, _old: &Self::Atomic) {}

    /// Called at a full fence. The thread's stores are visible to all when it returns.
    #[inline(always)]
    #[track_caller]
    fn fence(_local: &Self::Local) {}

    /// Reads a word for whichever thread is running, at no price. It is a [`Runtime::racy_read`].
    #[inline(always)]
    #[track_caller]
    fn peek(_line: &Self::Line, _word: usize, read: impl FnOnce() -> u64) -> u64 {
        read()
    }

    /// Whether this thread runs under a random schedule, which hunts for races.
    #[inline(always)]
    fn hunts(_local: &Self::Local) -> bool {
        false
    }

    /// Called before reading what another thread may be changing. It has no price, and a random
    /// schedule may run other threads during the call.
    #[inline(always)]
    #[track_caller]
    fn racy_read(_local: &Self::Local) {}

    /// Called when an operation has completed.
    #[inline(always)]
    fn completed(_local: &Self::Local) {}

    /// The picoseconds that this thread has spent taking shared words from other cores' caches,
    /// since it last asked. Only a simulator can tell.
    #[inline(always)]
    fn take_transfer_ps(_local: &Self::Local) -> u64 {
        0
    }

    /// Called before reading adjacent lines in order, which hardware fetches in parallel.
    #[inline(always)]
    #[track_caller]
    fn stream(_local: &Self::Local, _lines: &[Self::Line]) {}

    /// [`Runtime::stream`], for lines that lie anywhere.
    #[inline(always)]
    #[track_caller]
    fn gather(_local: &Self::Local, _lines: &mut dyn Iterator<Item = &Self::Line>) {}

    /// Called after work on a block. Other threads may run during the call.
    #[inline(always)]
    #[track_caller]
    fn touch(_local: &Self::Local, _block: &Self::Block, _work: Work) {}

    /// [`Runtime::touch`], for a page whose `header` shares a line with its latch.
    #[inline(always)]
    #[track_caller]
    fn touch_page(local: &Self::Local, block: &Self::Block, _header: &Self::Line, work: Work) {
        Self::touch(local, block, work);
    }

    /// Called after work on a thread's own memory, and at points where a race is worth seeking.
    #[inline(always)]
    #[track_caller]
    fn compute(_local: &Self::Local, _work: Work) {}

    /// Random bits if the next page change should be shown half done to other threads.
    #[inline(always)]
    fn tear(_local: &Self::Local) -> Option<u64> {
        None
    }

    /// The fault that is planted in this run, if any.
    #[inline(always)]
    fn fault(_local: &Self::Local) -> Option<Fault> {
        None
    }

    /// Called in place of a file operation, or beside it. Other threads may run during the call.
    #[inline(always)]
    fn io(_local: &Self::Local, _io: Io) {}

    /// Called once a transaction, for what is done outside the tree.
    #[inline(always)]
    fn transaction(_local: &Self::Local) {}
}

/// One of a word's two queues of sleepers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Queue {
    /// Those who wait to get in.
    Entry,
    /// A writer that is in, and waits for the readers to leave.
    Drain,
}

/// An operation on a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Io {
    /// A write that the system may keep in its cache.
    Write {
        /// Its length.
        bytes: u64,
    },
    /// A read from the device itself.
    Read {
        /// Its length.
        bytes: u64,
    },
    /// An `fdatasync`.
    Sync,
    /// An extension of a file with zeros, made durable.
    ZeroFill {
        /// Its length.
        bytes: u64,
    },
}

/// How a shared word is accessed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Access {
    /// A load.
    Read,
    /// A plain store, which the core need not wait for.
    Write,
    /// An atomic read-modify-write, successful or not.
    Update,
}

/// Work on memory, in units that do not depend on the machine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Work {
    /// Keys compared. A search of one cache line that has no branch counts once.
    pub comparisons: u32,
    /// Cache lines read one after another, each address depending on the last.
    pub lines: u32,
    /// Bytes read in sequence.
    pub bytes_read: u32,
    /// Bytes written or moved. Other cores' copies of the block go stale.
    pub bytes_written: u32,
    /// Records linked, unlinked or copied one by one.
    pub records: u32,
}

impl Work {
    /// A search that compared keys on this many dependent lines.
    #[inline(always)]
    pub fn search(comparisons: usize, lines: usize) -> Self {
        Self { comparisons: comparisons as u32, lines: lines as u32, ..Self::default() }
    }

    /// A sequential read.
    #[inline(always)]
    pub fn read(bytes: usize) -> Self {
        Self { bytes_read: bytes as u32, ..Self::default() }
    }

    /// A change to this many records and bytes.
    #[inline(always)]
    pub fn write(records: usize, bytes: usize) -> Self {
        Self { records: records as u32, bytes_written: bytes as u32, ..Self::default() }
    }
}

impl Add for Work {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self {
            comparisons: self.comparisons + other.comparisons,
            lines: self.lines + other.lines,
            bytes_read: self.bytes_read + other.bytes_read,
            bytes_written: self.bytes_written + other.bytes_written,
            records: self.records + other.records,
        }
    }
}

impl AddAssign for Work {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// What a thread is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// Runs operations, pinned to a core.
    Worker,
    /// Serves the workers, on any core.
    Background,
}

/// A thread to start.
#[non_exhaustive]
pub struct Task<'a, R: Runtime> {
    /// What a report of a stall calls it.
    pub name: String,
    /// What it is for.
    pub role: Role,
    /// What it does.
    pub body: Box<dyn FnOnce(Thread<R>) + Send + 'a>,
}

impl<'a, R: Runtime> Task<'a, R> {
    /// A task that runs `body`.
    pub fn new(
        name: impl Into<String>,
        role: Role,
        body: impl FnOnce(Thread<R>) + Send + 'a,
    ) -> Self {
        Self { name: name.into(), role, body: Box::new(body) }
    }
}
