//! Watching threads from outside, to explain a run that has stopped moving.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::{Class, LatchId};

/// What a thread shows to a watchdog. Only that thread writes it, and the simulator prices none of it.
#[derive(Debug, Default)]
#[repr(align(128))]
pub struct Probe {
    completed: AtomicU64,
    /// Zero, or the class plus one in the high half and the number in the low.
    waiting: AtomicU64,
}

impl Probe {
    /// How many operations the thread has completed.
    pub fn completed(&self) -> u64 {
        self.completed.load(Relaxed)
    }

    /// What the thread waits for now.
    pub fn waiting(&self) -> Option<LatchId> {
        let word = self.waiting.load(Relaxed);
        let class = (word >> 32).checked_sub(1)?;
        Some(LatchId::new(Class::ALL[class as usize], word as u32))
    }

    #[inline(always)]
    pub(crate) fn complete(&self) {
        self.completed.store(self.completed() + 1, Relaxed);
    }

    pub(crate) fn set_waiting(&self, latch: Option<LatchId>) {
        let word =
            latch.map_or(0, |latch| (latch.class as u64 + 1) << 32 | u64::from(latch.number));
        self.waiting.store(word, Relaxed);
    }
}
