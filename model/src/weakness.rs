//! Mistakes to plant beneath a scenario.

use std::cell::Cell;

use smo_runtime::Fault;

/// A deliberate mistake in the runtime.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Weakness {
    /// Every access is relaxed, and there are no fences.
    Relaxed,
    /// A load does not acquire.
    RelaxedLoads,
    /// A plain store does not release.
    RelaxedStores,
    /// An atomic update acquires and releases, but a later load may overtake it.
    AcqRelUpdates,
    /// Acquire fences do nothing.
    NoAcquireFence,
    /// Release fences do nothing.
    NoReleaseFence,
    /// `Thread::fence` does nothing.
    NoFullFence,
    /// A thread parks without looking at the word again.
    BlindPark,
    /// One of the faults that the simulator can plant.
    Fault(Fault),
}

thread_local! {
    /// Loom runs all of a model's threads on the thread that checks it, so tests do not share this.
    pub(crate) static PLANTED: Cell<Option<Weakness>> = const { Cell::new(None) };
}
