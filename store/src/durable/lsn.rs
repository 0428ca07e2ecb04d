//! Places in the log.

use std::fmt;
use std::ops::{Add, Sub};

use smo_runtime::{Class, LatchId, Runtime, Signal, Thread};

/// A log sequence number: a place in the stream of all groups, in bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Lsn(pub(crate) u64);

impl Add<u64> for Lsn {
    type Output = Self;

    fn add(self, bytes: u64) -> Self {
        Self(self.0 + bytes)
    }
}

impl Sub for Lsn {
    type Output = u64;

    /// The bytes by which this lies past `earlier`, or zero if it does not.
    fn sub(self, earlier: Self) -> u64 {
        self.0.saturating_sub(earlier.0)
    }
}

impl fmt::Display for Lsn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "LSN {}", self.0)
    }
}

/// What every wait for the log is booked to.
pub(super) fn log_latch() -> LatchId {
    LatchId::new(Class::Log, 0)
}

/// How far some stage has come through the log. One thread at a time moves it, and any may wait.
pub(super) struct Progress<R: Runtime>(Signal<R>);

impl<R: Runtime> Progress<R> {
    pub(super) fn new(thread: &Thread<R>, at: Lsn) -> Self {
        let signal = Signal::default();
        signal.add(thread, at.0);
        Self(signal)
    }

    pub(super) fn get(&self, thread: &Thread<R>) -> Lsn {
        Lsn(self.0.get(thread))
    }

    pub(super) fn advance(&self, thread: &Thread<R>, bytes: u64) {
        self.0.add(thread, bytes);
    }

    pub(super) fn wait_for(&self, thread: &Thread<R>, lsn: Lsn) {
        self.0.wait_until(thread, log_latch(), |at| at >= lsn.0);
    }

    /// See [`Signal::spin_until`].
    pub(super) fn spin_for(&self, thread: &Thread<R>, lsn: Lsn, pauses: u32) -> bool {
        self.0.spin_until(thread, pauses, |at| at >= lsn.0)
    }

    /// Ends every wait, now and later, once the log has failed. The progress then means nothing, so
    /// whoever acts on it must look for a failure after reading it.
    pub(super) fn abandon(&self, thread: &Thread<R>) {
        self.advance(thread, 1 << 61);
    }
}
