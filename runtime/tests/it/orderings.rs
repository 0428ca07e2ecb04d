//! The latch's memory orderings, under loom. The simulator cannot check these: it is sequentially
//! consistent. Each scenario also runs with a planted weakness, to show that it can fail.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering, Ordering::Relaxed};

use loom::sync::atomic::AtomicU64;
use loom::sync::{Condvar, Mutex};
use smo_runtime::*;

const SOUND: u8 = 0;
/// Every access to the latch is relaxed, and there are no fences.
const RELAXED: u8 = 1;
const NO_ACQUIRE_FENCE: u8 = 2;
const NO_RELEASE_FENCE: u8 = 3;
/// A thread parks without looking at the word again.
const BLIND_PARK: u8 = 4;

const ID: fn() -> LatchId = || LatchId::new(Class::Leaf, 0);

/// A runtime on loom's atomics, with one fault or none.
struct Loom<const FAULT: u8>(AtomicU64);

impl<const FAULT: u8> Loom<FAULT> {
    fn weaken(order: Ordering) -> Ordering {
        if FAULT == RELAXED { Relaxed } else { order }
    }
}

impl<const FAULT: u8> Atomic for Loom<FAULT> {
    fn new(value: u64) -> Self {
        Self(AtomicU64::new(value))
    }

    fn load(&self, order: Ordering) -> u64 {
        self.0.load(Self::weaken(order))
    }

    fn store(&self, value: u64, order: Ordering) {
        self.0.store(value, Self::weaken(order));
    }

    fn fetch_add(&self, value: u64, order: Ordering) -> u64 {
        self.0.fetch_add(value, Self::weaken(order))
    }

    fn compare_exchange(&self, old: u64, new: u64, ok: Ordering, no: Ordering) -> Result<u64, u64> {
        self.0.compare_exchange(old, new, Self::weaken(ok), Self::weaken(no))
    }

    fn fence(order: Ordering) {
        match (FAULT, order) {
            (RELAXED, _)
            | (NO_ACQUIRE_FENCE, Ordering::Acquire)
            | (NO_RELEASE_FENCE, Ordering::Release) => {}
            _ => loom::sync::atomic::fence(order),
        }
    }
}

impl<const FAULT: u8> Runtime for Loom<FAULT> {
    const SIMULATED: bool = true;

    type Atomic = Self;
    type Line = (Mutex<()>, Condvar);
    type Block = ();
    type Local = ();
    type Host = ();

    fn run((): &(), _: Wait, _: Vec<Task<'_, Self>>) -> Result<(), Stall> {
        unreachable!("`holds` starts loom's threads")
    }

    fn alone() {}

    fn now_ns((): &()) -> u64 {
        0
    }

    fn sleep((): &(), _: u64) {}

    fn pause((): &()) {}

    fn yield_now((): &()) {}

    /// The pauses run out at once, so that every wait parks.
    fn spin((): &(), _: &Word<Self>, _: u64, _: u32) -> u32 {
        0
    }

    fn yield_while((): &(), _: &Word<Self>, _: u64) {
        unreachable!("these threads park")
    }

    fn park((): &(), word: &Word<Self>, seen: u64) {
        let (queue, woken) = word.line();
        let queue = queue.lock().unwrap();
        if FAULT == BLIND_PARK || word.peek() == seen {
            drop(woken.wait(queue));
        }
    }

    fn unpark_all((): &(), word: &Word<Self>) {
        let (queue, woken) = word.line();
        let _queue = queue.lock().unwrap();
        woken.notify_all();
    }
}

/// A latch over two words that are equal between changes. As a page's bytes are, they are relaxed.
#[derive(Default)]
struct Page<const FAULT: u8> {
    latch: RawLatch<Loom<FAULT>>,
    halves: [AtomicU64; 2],
    /// How many changes there have been. Loom does not see it, so it orders nothing.
    changes: std::sync::atomic::AtomicU64,
}

/// What one thread does. It returns whether all that it saw was right.
type Step<const FAULT: u8> = fn(&Page<FAULT>, &Thread<Loom<FAULT>>) -> bool;

impl<const FAULT: u8> Page<FAULT> {
    fn is_current(&self) -> bool {
        self.halves.iter().all(|half| half.load(Relaxed) == self.changes.load(Relaxed))
    }

    fn change(&self) -> bool {
        let current = self.is_current();
        let changes = self.changes.fetch_add(1, Relaxed) + 1;
        self.halves.iter().for_each(|half| half.store(changes, Relaxed));
        current
    }

    fn under(&self, thread: &Thread<Loom<FAULT>>, mode: Mode, act: fn(&Self) -> bool) -> bool {
        self.latch.acquire(thread, mode, true, ID);
        let right = act(self);
        self.latch.release(thread, mode, true, ID);
        right
    }

    const READ: Step<FAULT> = |page, thread| page.under(thread, Mode::Shared, Self::is_current);
    const WRITE: Step<FAULT> = |page, thread| page.under(thread, Mode::Exclusive, Self::change);
    const WRITE_IN_SX: Step<FAULT> =
        |page, thread| page.under(thread, Mode::SharedExclusive, Self::change);

    const WRITE_AND_DOWNGRADE: Step<FAULT> = |page, thread| {
        page.latch.acquire(thread, Mode::Exclusive, true, ID);
        let changed = page.change();
        page.latch.downgrade(thread, true, ID);
        let kept = page.is_current();
        page.latch.release(thread, Mode::Shared, false, ID);
        changed && kept
    };

    const READ_OPTIMISTICALLY: Step<FAULT> = |page, thread| {
        let version = page.latch.begin_read(thread, ID).unwrap();
        let [first, second] = page.halves.each_ref().map(|half| half.load(Relaxed));
        page.latch.validate(thread, version, ID).is_err() || first == second
    };

    const UPGRADE: Step<FAULT> = |page, thread| {
        let version = page.latch.begin_read(thread, ID).unwrap();
        let seen = page.halves[0].load(Relaxed);
        page.latch.upgrade(thread, version, ID).is_err() || {
            let right = seen == page.changes.load(Relaxed) && page.change();
            page.latch.release(thread, Mode::Exclusive, true, ID);
            right
        }
    };
}

/// Whether every execution of `steps` is right. Loom panics if one of them leaves a thread parked.
fn holds<const FAULT: u8>(steps: &[Step<FAULT>]) -> bool {
    let steps = steps.to_vec();
    let right = Arc::new(AtomicBool::new(true));
    let mut model = loom::model::Builder::new();
    model.preemption_bound = Some(if steps.len() > 2 { 2 } else { 4 });
    let verdict = right.clone();
    model.check(move || {
        let page = Arc::new(Page::default());
        for step in steps.clone() {
            let page = page.clone();
            let right = right.clone();
            loom::thread::spawn(move || right.fetch_and(step(&page, &Thread::alone()), Relaxed));
        }
    });
    verdict.load(Relaxed)
}

/// Checks that these steps hold, and that they do not with each of these faults.
macro_rules! scenario {
    ($name:ident: $steps:expr, fails with $($fault:ident),*) => {
        #[test]
        fn $name() {
            assert!(holds::<SOUND>(&$steps));
            $(assert!(!holds::<$fault>(&$steps), stringify!($fault));)*
        }
    };
}

scenario!(x_hands_over_to_x: [Page::WRITE, Page::WRITE], fails with RELAXED);
scenario!(x_and_s_hand_over: [Page::WRITE, Page::READ], fails with RELAXED);
scenario!(sx_hands_over_to_sx: [Page::WRITE_IN_SX, Page::WRITE_IN_SX], fails with RELAXED);
scenario!(sx_and_x_hand_over: [Page::WRITE_IN_SX, Page::WRITE], fails with RELAXED);
scenario!(a_downgrade_lets_no_writer_in: [Page::WRITE_AND_DOWNGRADE, Page::WRITE], fails with RELAXED);
scenario!(an_upgrade_sees_the_last_change: [Page::UPGRADE, Page::UPGRADE], fails with RELAXED);
scenario!(an_upgrade_waits_for_readers: [Page::UPGRADE, Page::READ], fails with RELAXED);
scenario!(a_validated_read_is_whole: [Page::WRITE, Page::READ_OPTIMISTICALLY],
    fails with NO_ACQUIRE_FENCE, NO_RELEASE_FENCE);

#[test]
fn no_sleeper_is_forgotten() {
    assert!(holds::<SOUND>(&[Page::WRITE, Page::READ, Page::WRITE]));
    assert!(holds::<SOUND>(&[Page::READ, Page::WRITE, Page::READ]));
}

#[test]
#[should_panic(expected = "deadlock")]
fn a_blind_park_misses_its_wake_up() {
    holds::<BLIND_PARK>(&[Page::WRITE, Page::WRITE]);
}
