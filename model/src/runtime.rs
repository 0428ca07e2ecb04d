//! Threads that wait, park and wake on loom.

use loom::cell::UnsafeCell;
use loom::sync::Mutex;
use smo_runtime::{Fault, Queue, Runtime, Stall, Task, Wait, Word, Work};

use crate::atomic::LoomAtomic;
use crate::weakness::{PLANTED, Weakness};

/// The runtime of a [`crate::Scenario`].
///
/// Loom sees every shared word. Of a page or a `Locked` value it sees only when it is changed, so a
/// read of one always gives the newest bytes.
pub struct Loom;

impl Runtime for Loom {
    const SIMULATED: bool = true;

    type Atomic = LoomAtomic;
    /// The threads parked on a word. A `Condvar` would abort the process in a deadlock, since it
    /// unlocks its mutex as the stack unwinds.
    type Line = Mutex<Vec<(Queue, loom::thread::Thread)>>;
    /// The mutex only makes the cell `Sync`. Loom does not see it, so it orders nothing.
    type Block = std::sync::Mutex<UnsafeCell<()>>;
    type Local = ();
    type Host = ();

    fn run((): &(), _: Wait, _: Vec<Task<'_, Self>>) -> Result<(), Stall> {
        unreachable!("a scenario starts loom's threads")
    }

    fn alone() {}

    fn now_ns((): &()) -> u64 {
        0
    }

    fn sleep((): &(), _: u64) {
        loom::thread::yield_now();
    }

    fn pause((): &()) {
        loom::thread::yield_now();
    }

    fn yield_now((): &()) {
        loom::thread::yield_now();
    }

    /// The pauses run out at once, so that every wait parks.
    fn spin((): &(), _: &Word<Self>, _: u64, _: u32) -> u32 {
        0
    }

    fn yield_while((): &(), _: &Word<Self>, _: u64) {
        loom::thread::yield_now();
    }

    fn park_in((): &(), word: &Word<Self>, seen: u64, queue: Queue) {
        let mut parked = word.line().lock().unwrap();
        if PLANTED.get() == Some(Weakness::BlindPark) || word.peek() == seen {
            parked.push((queue, loom::thread::current()));
            drop(parked);
            loom::thread::park();
        }
    }

    fn unpark_queue((): &(), word: &Word<Self>, queue: Queue) {
        let mut parked = word.line().lock().unwrap();
        parked.extract_if(.., |(its, _)| *its == queue).for_each(|(_, thread)| thread.unpark());
    }

    /// Reads are left out, since an optimistic one races by design.
    fn touch((): &(), block: &Self::Block, work: Work) {
        if work.bytes_written > 0 && !std::thread::panicking() {
            block.lock().unwrap().with_mut(|_| {});
        }
    }

    fn fault((): &()) -> Option<Fault> {
        match PLANTED.get() {
            Some(Weakness::Fault(fault)) => Some(fault),
            _ => None,
        }
    }
}
