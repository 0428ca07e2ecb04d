//! How a run names a cache line or a block without using its address.

use std::cell::Cell;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

/// A line's or a block's number in the run that last met it. All zeros is a valid, unmet label.
#[derive(Debug, Default)]
pub struct Label(AtomicU64);

/// Numbers labels from zero, in the order in which one run meets them.
pub(super) struct Numbering {
    /// Tells this run's labels from those that earlier runs left behind.
    run: u32,
    next: Cell<u32>,
}

impl Numbering {
    pub fn new() -> Self {
        static RUNS: AtomicU32 = AtomicU32::new(0);
        Self { run: RUNS.fetch_add(1, Relaxed) % u32::MAX + 1, next: Cell::new(0) }
    }

    #[inline]
    pub fn of(&self, label: &Label) -> u32 {
        let known = label.0.load(Relaxed);
        if (known >> 32) as u32 == self.run {
            return known as u32;
        }
        let number = self.next.replace(self.next.get() + 1);
        label.0.store(u64::from(self.run) << 32 | u64::from(number), Relaxed);
        number
    }
}
