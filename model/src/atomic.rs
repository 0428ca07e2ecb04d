//! A shared word on loom, with the planted weakness applied to each access.

use std::cell::Cell;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{self, AcqRel, Acquire, Relaxed, Release, SeqCst};
use std::thread::panicking;

use loom::sync::atomic::AtomicU64;
use smo_runtime::Atomic;

use crate::weakness::{PLANTED, Weakness};

thread_local! {
    /// See [`crate::Scenario::with_total_order`].
    pub(crate) static TOTAL_ORDER: Cell<bool> = const { Cell::new(false) };
}

/// Loom cannot be called once it has panicked, yet guards let go of their latches as the stack
/// unwinds. So during a panic the accesses do nothing.
pub struct LoomAtomic {
    value: AtomicU64,
    /// Loom reorders a write only with the last access to its word, so a writer's own load hides an
    /// earlier reader's. Each load also stores here, which makes loom reorder the loads too. Nobody
    /// reads it, so it orders nothing.
    loads: AtomicU64,
    /// Whether the last write was a `SeqCst` update. Loom does not see it, so it orders nothing.
    in_total_order: AtomicBool,
}

/// `order`, unless `by` or [`Weakness::Relaxed`] is planted: then what that leaves of it.
fn weaken(order: Ordering, by: Weakness, to: Ordering) -> Ordering {
    match PLANTED.get() {
        Some(Weakness::Relaxed) => Relaxed,
        planted if planted == Some(by) => to,
        _ => order,
    }
}

impl LoomAtomic {
    /// An update always reads the newest value, and this one changes nothing.
    fn newest(&self) -> u64 {
        self.value.fetch_add(0, Acquire)
    }
}

impl Atomic for LoomAtomic {
    fn new(value: u64) -> Self {
        Self {
            value: AtomicU64::new(value),
            loads: AtomicU64::new(0),
            in_total_order: AtomicBool::new(false),
        }
    }

    fn load(&self, order: Ordering) -> u64 {
        if panicking() {
            return 0;
        }
        let order = weaken(order, Weakness::RelaxedLoads, Relaxed);
        self.loads.store(0, Relaxed);
        // Other threads may run during the load, so the flag is read after it.
        let value = self.value.load(order);
        if order == SeqCst && TOTAL_ORDER.get() && self.in_total_order.load(Relaxed) {
            return self.newest();
        }
        value
    }

    fn store(&self, value: u64, order: Ordering) {
        if !panicking() {
            self.value.store(value, weaken(order, Weakness::RelaxedStores, Relaxed));
            self.in_total_order.store(false, Relaxed);
        }
    }

    fn fetch_add(&self, value: u64, order: Ordering) -> u64 {
        if panicking() {
            return 0;
        }
        let order = weaken(order, Weakness::AcqRelUpdates, AcqRel);
        let before = self.value.fetch_add(value, order);
        self.in_total_order.store(order == SeqCst, Relaxed);
        before
    }

    fn compare_exchange(&self, old: u64, new: u64, ok: Ordering, no: Ordering) -> Result<u64, u64> {
        if panicking() {
            return Ok(old);
        }
        let ok = weaken(ok, Weakness::AcqRelUpdates, AcqRel);
        let no = weaken(no, Weakness::AcqRelUpdates, Acquire);
        let before = self.value.compare_exchange(old, new, ok, no)?;
        self.in_total_order.store(ok == SeqCst, Relaxed);
        Ok(before)
    }

    fn fence(order: Ordering) {
        match (PLANTED.get(), order) {
            (Some(Weakness::Relaxed), _)
            | (Some(Weakness::NoAcquireFence), Acquire)
            | (Some(Weakness::NoReleaseFence), Release)
            | (Some(Weakness::NoFullFence), SeqCst) => {}
            _ if panicking() => {}
            _ => loom::sync::atomic::fence(order),
        }
    }
}
