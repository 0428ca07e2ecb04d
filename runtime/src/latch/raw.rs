//! A latch in one word: S, SX and X modes with writer preference, and a version.
//!
//! | held \ wanted | S   | SX  | X  |
//! |---------------|-----|-----|----|
//! | S             | yes | yes | no |
//! | SX            | yes | no  | no |
//! | X             | no  | no  | no |
//!
//! As in InnoDB, a writer sets its bit while readers are still inside. That shuts out new readers,
//! and it then waits for the old ones to leave. A writer behind an SX holder has set nothing yet.

use std::sync::atomic::Ordering;

use crate::wait::Bed;
use crate::{Atomic, Event, Fault, LatchId, Mode, Queue, Runtime, Thread, Word};

const READER: u64 = 1;
const READERS: u64 = 0xffff;
const X: u64 = 1 << 16;
const SX: u64 = 1 << 17;
const PARKED: Bed = Bed { bit: 1 << 18, queue: Queue::Entry };
/// The writer that waits for readers sleeps apart, so that the last of them wakes nobody else.
const DRAINING: Bed = Bed { bit: 1 << 19, queue: Queue::Drain };
const VERSION: u64 = 1 << 20;
/// The bits that an optimistic reader depends on: the version, and X.
const STAMP: u64 = !(VERSION - 1) | X;

/// How many times a latch's data has changed. It never repeats, not even when a page is reused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Version(pub(super) u64);

impl Version {
    /// The number of changes, which is below 2^44.
    pub fn changes(self) -> u64 {
        self.0 / VERSION
    }
}

/// An optimistic read met a writer, and must start again.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Conflict {
    /// Where it met the writer.
    pub latch: LatchId,
    /// Whether it found the latch taken, and not just the version changed.
    pub(crate) met_writer: bool,
}

impl Conflict {
    /// A conflict at `latch`.
    #[cold]
    pub fn at(latch: LatchId) -> Self {
        Self { latch, met_writer: false }
    }

    #[cold]
    fn with_writer(latch: LatchId) -> Self {
        Self { latch, met_writer: true }
    }
}

/// A latch without guards. Each method's `id` names it, and is called only off the fast path.
pub struct RawLatch<R: Runtime>(Word<R>);

impl<R: Runtime> Default for RawLatch<R> {
    fn default() -> Self {
        Self(Word::default())
    }
}

impl<R: Runtime> RawLatch<R> {
    /// Takes the latch, waiting if need be. `ordered` is passed on in [`Event::Acquired`].
    #[inline(always)]
    pub fn acquire(&self, thread: &Thread<R>, mode: Mode, ordered: bool, id: impl Fn() -> LatchId) {
        thread.at_latch(
            || id().class,
            || match mode {
                Mode::Shared => {
                    while !self.try_read(thread) {
                        self.wait_while(thread, id(), Some(PARKED), |word| word & X != 0);
                    }
                }
                Mode::SharedExclusive => _ = self.claim(thread, SX, &id),
                Mode::Exclusive => self.drain(thread, self.claim(thread, X, &id), &id),
            },
        );
        thread.emit(|| Event::Acquired { latch: id(), mode, ordered });
    }

    /// Takes the latch if that needs no waiting.
    #[inline]
    pub fn try_acquire(&self, thread: &Thread<R>, mode: Mode, id: impl Fn() -> LatchId) -> bool {
        let set_unless = |busy: u64, bit: u64| {
            let seen = self.0.load(thread);
            seen & busy == 0 && self.0.compare_exchange(thread, seen, seen | bit).is_ok()
        };
        let taken = thread.at_latch(
            || id().class,
            || match mode {
                Mode::Shared => self.try_read(thread),
                Mode::SharedExclusive => set_unless(X | SX, SX),
                Mode::Exclusive => set_unless(X | SX | READERS, X),
            },
        );
        if taken {
            Self::enter();
            thread.emit(|| Event::Acquired { latch: id(), mode, ordered: false });
        }
        taken
    }

    /// Lets go of the latch. An X holder says whether it `changed` the data.
    #[inline(always)]
    pub fn release(&self, thread: &Thread<R>, mode: Mode, changed: bool, id: impl Fn() -> LatchId) {
        if self.release_quietly(thread, mode, changed, id) {
            self.wake(thread);
        }
    }

    /// Like [`RawLatch::release`], and leaves asleep those who wait to get in. If there are any it
    /// returns true, and the caller owes a [`RawLatch::wake`].
    #[inline(always)]
    #[must_use]
    pub fn release_quietly(
        &self,
        thread: &Thread<R>,
        mode: Mode,
        changed: bool,
        id: impl Fn() -> LatchId,
    ) -> bool {
        thread.emit(|| Event::Released { latch: id(), mode });
        thread.at_latch(
            || id().class,
            || match mode {
                Mode::Shared => {
                    self.end_read(thread);
                    false
                }
                Mode::SharedExclusive => self.end_write(thread, SX.wrapping_neg()),
                Mode::Exclusive => self.end_write(thread, Self::bump(changed).wrapping_sub(X)),
            },
        )
    }

    /// Turns X into S, and lets no writer in between. It is as quiet as [`RawLatch::release_quietly`].
    #[must_use]
    pub fn downgrade(&self, thread: &Thread<R>, changed: bool, id: impl Fn() -> LatchId) -> bool {
        thread.emit(|| Event::Released { latch: id(), mode: Mode::Exclusive });
        let delta = (Self::bump(changed) + READER).wrapping_sub(X);
        let has_sleepers = thread.at_latch(|| id().class, || self.end_write(thread, delta));
        thread.emit(|| Event::Acquired { latch: id(), mode: Mode::Shared, ordered: false });
        has_sleepers
    }

    /// Wakes those who wait to get in.
    #[inline]
    pub fn wake(&self, thread: &Thread<R>) {
        thread.wake(&self.0, PARKED);
    }

    /// The version, for a thread that holds the latch. An X holder's changes are not in it yet.
    #[inline(always)]
    pub fn version(&self) -> Version {
        Version(self.0.latest() & STAMP & !X)
    }

    /// Whether any thread holds it. It has no price, and is only for checks.
    #[inline(always)]
    pub fn is_held(&self) -> bool {
        self.0.latest() & (READERS | X | SX) != 0
    }

    /// What the runtime knows of its cache line.
    #[inline(always)]
    pub fn line(&self) -> &R::Line {
        self.0.line()
    }

    /// Counts a change that was made with no latch, and with no other thread running meanwhile.
    pub fn count_change(&self) {
        self.0.fetch_add(&Thread::alone(), VERSION);
    }

    /// Counts changes until there have been more than `changes`. No writer can be inside.
    pub fn count_past(&self, thread: &Thread<R>, changes: u64) {
        let missing = (changes + 1).saturating_sub(self.version().changes());
        self.0.fetch_add(thread, missing * VERSION);
    }

    /// Waits until the data has changed since `version`.
    pub fn wait_for_change(&self, thread: &Thread<R>, version: Version, id: LatchId) {
        self.wait_while(thread, id, Some(PARKED), |word| word & STAMP & !X == version.0);
    }

    /// Begins an optimistic read. If a writer is inside, this fails under [`Wait::Yield`](crate::Wait::Yield) and the
    /// policies that restart, as in the original optimistic lock coupling. Under the others it
    /// waits, but never sleeps.
    #[inline(always)]
    pub fn begin_read(
        &self,
        thread: &Thread<R>,
        id: impl Fn() -> LatchId,
    ) -> Result<Version, Conflict> {
        let mut seen = thread.at_latch(|| id().class, || self.0.load(thread));
        if seen & X != 0 {
            if thread.policy().restarts() {
                return Err(Conflict::with_writer(id()));
            }
            // It writes nothing, not even that it sleeps, so no writer has to wake it.
            seen = self.wait_while(thread, id(), None, |word| word & X != 0);
        }
        Ok(Version(seen & STAMP))
    }

    /// Succeeds if all that was read since [`RawLatch::begin_read`] gave `version` was consistent.
    #[inline(always)]
    pub fn validate(
        &self,
        thread: &Thread<R>,
        version: Version,
        id: impl Fn() -> LatchId,
    ) -> Result<(), Conflict> {
        // Pairs with the fence in `enter`: a reader that saw any of a writer's stores sees its bit.
        R::Atomic::fence(Ordering::Acquire);
        let unchanged = thread.at_latch(|| id().class, || self.0.load(thread)) & STAMP == version.0;
        if unchanged || thread.suffers(Fault::BlindValidation) {
            Ok(())
        } else {
            Err(Conflict::at(id()))
        }
    }

    /// Takes X if the data is still at `version`. It waits for S holders, and for no writer.
    #[inline(always)]
    pub fn upgrade(
        &self,
        thread: &Thread<R>,
        version: Version,
        id: impl Fn() -> LatchId,
    ) -> Result<(), Conflict> {
        let mut seen = version.0;
        let set_x = |seen| self.0.compare_exchange(thread, seen, seen | X);
        while let Err(now) = thread.at_latch(|| id().class, || set_x(seen)) {
            if now & (STAMP | SX) != version.0 {
                return Err(Conflict::with_writer(id()));
            }
            seen = now;
        }
        self.drain(thread, seen, &id);
        thread.emit(|| Event::Acquired { latch: id(), mode: Mode::Exclusive, ordered: false });
        Ok(())
    }

    #[inline(always)]
    fn bump(changed: bool) -> u64 {
        if changed { VERSION } else { 0 }
    }

    /// Readers add themselves first and ask later: unlike a compare-and-swap, that cannot fail
    /// because of another reader.
    #[inline(always)]
    fn try_read(&self, thread: &Thread<R>) -> bool {
        let admitted = self.0.fetch_add(thread, READER) & X == 0;
        if !admitted {
            self.end_read(thread);
        }
        admitted
    }

    #[inline(always)]
    fn end_read(&self, thread: &Thread<R>) {
        // Only a writer waits for readers, and only for the last.
        if self.0.fetch_sub(thread, READER) & (READERS | X | DRAINING.bit)
            == READER | X | DRAINING.bit
        {
            thread.wake(&self.0, DRAINING);
        }
    }

    /// Sets `bit` once neither X nor SX is set, and returns the word before.
    #[inline(always)]
    fn claim(&self, thread: &Thread<R>, bit: u64, id: impl Fn() -> LatchId) -> u64 {
        let mut seen = self.0.load(thread);
        loop {
            if seen & (X | SX) != 0 {
                seen = self.wait_while(thread, id(), Some(PARKED), |word| word & (X | SX) != 0);
            }
            match self.0.compare_exchange(thread, seen, seen | bit) {
                Ok(_) => return seen,
                Err(now) => seen = now,
            }
        }
    }

    /// Waits for the readers that were inside when X was set.
    #[inline(always)]
    fn drain(&self, thread: &Thread<R>, seen: u64, id: impl Fn() -> LatchId) {
        if seen & READERS != 0 && !thread.suffers(Fault::EagerWriter) {
            self.wait_while(thread, id(), Some(DRAINING), |word| word & READERS != 0);
        }
        Self::enter();
    }

    /// Keeps a writer's stores behind its bit, for optimistic readers.
    #[inline(always)]
    fn enter() {
        R::Atomic::fence(Ordering::Release);
    }

    /// Returns whether any thread sleeps to get in.
    #[inline(always)]
    fn end_write(&self, thread: &Thread<R>, delta: u64) -> bool {
        self.0.fetch_add(thread, delta) & PARKED.bit != 0
    }

    #[cold]
    #[inline(never)]
    fn wait_while(
        &self,
        thread: &Thread<R>,
        id: LatchId,
        bed: Option<Bed>,
        blocked: impl Fn(u64) -> bool,
    ) -> u64 {
        thread.waiting(id, || thread.wait_while(thread.policy(), &self.0, bed, blocked))
    }
}
