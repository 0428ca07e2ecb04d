//! Store buffers, as x86 has them.
//!
//! A plain store changes memory at once, and its thread sees it. Until it drains, other threads are
//! shown the value that it replaced. A thread's stores drain in order.

use crate::sim::scheduler::Address;

/// The most stores that wait at once, about as many as one real core's buffer holds.
const MOST_PENDING: usize = 64;

struct Pending {
    thread: usize,
    address: Address,
    /// What other threads see meanwhile.
    replaced: u64,
    /// The step at which it drains by itself.
    due: u64,
}

/// Every thread's buffer, oldest store first. The stores that wait for one word are one thread's.
#[derive(Default)]
pub(super) struct StoreBuffers(Vec<Pending>);

impl StoreBuffers {
    pub fn store(&mut self, thread: usize, address: Address, replaced: u64, due: u64) {
        self.drain_through(|it| it.address == address && it.thread != thread);
        if self.0.len() == MOST_PENDING {
            self.0.remove(0);
        }
        let earlier = self.0.iter().rfind(|it| it.thread == thread);
        let due = earlier.map_or(due, |earlier| earlier.due.max(due));
        self.0.push(Pending { thread, address, replaced, due });
    }

    /// The older value that `thread` sees, if another's store to this word still waits at `step`.
    #[inline]
    pub fn stale(&mut self, thread: usize, address: Address, step: u64) -> Option<u64> {
        if self.0.is_empty() {
            return None;
        }
        self.0.retain(|it| it.due > step);
        self.0.iter().find(|it| it.address == address && it.thread != thread).map(|it| it.replaced)
    }

    /// An atomic update acts on the word's latest value, and is a fence.
    #[inline]
    pub fn update(&mut self, thread: usize, line: u32) {
        if !self.0.is_empty() {
            self.drain_through(|it| it.address.0 == line);
            self.drain(thread);
        }
    }

    pub fn drain(&mut self, thread: usize) {
        self.0.retain(|it| it.thread != thread);
    }

    /// Drains each `wanted` store, and so all that its thread stored before it.
    fn drain_through(&mut self, wanted: impl Fn(&Pending) -> bool) {
        while let Some(last) = self.0.iter().rposition(&wanted) {
            let thread = self.0[last].thread;
            self.0.extract_if(..=last, |it| it.thread == thread).for_each(drop);
        }
    }
}
