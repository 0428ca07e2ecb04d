//! Simulated cores: each thread is a coroutine, and a scheduler picks who makes the next access.
//!
//! A run stays on the host thread that began it, so many can go on at once. Nothing in it depends
//! on the host's clock, addresses or hash orders.

mod engine;
mod fiber;
mod hunt;
mod label;
mod machine;
mod scheduler;
mod simulation;
mod timed;
mod world;

use std::panic::Location;
use std::sync::atomic::{AtomicU64, Ordering};

pub use fiber::Fiber;
pub use hunt::Pct;
pub use label::Label;
pub use machine::{Constant, Machine, MachineError, Source};
pub use simulation::Simulation;

use crate::{Access, Fault, Io, Queue, Runtime, Stall, Task, Wait, Word, Work};
use scheduler::{Poll, Stop};

/// The runtime of simulated cores. A [`Simulation`] says how they are scheduled.
#[derive(Debug)]
pub struct Sim;

/// Calls `call` unless the thread works alone, which costs nothing.
#[inline(always)]
fn in_run<T: Default>(local: &Option<Fiber>, call: impl FnOnce(&Fiber) -> T) -> T {
    local.as_ref().map(call).unwrap_or_default()
}

/// The fiber of a thread that is under a random schedule.
#[inline(always)]
fn hunted(local: &Option<Fiber>) -> Option<&Fiber> {
    local.as_ref().filter(|fiber| fiber.hunts())
}

/// The fiber of a thread that is about to wait for another.
fn waiter(local: &Option<Fiber>) -> &Fiber {
    local.as_ref().expect("a thread that works alone waits for a latch that nobody can release")
}

impl Runtime for Sim {
    const SIMULATED: bool = true;

    type Atomic = AtomicU64;
    type Line = Label;
    type Block = Label;
    type Local = Option<Fiber>;
    type Host = Simulation;

    fn run(host: &Simulation, wait: Wait, tasks: Vec<Task<'_, Self>>) -> Result<(), Stall> {
        engine::run(host, wait, tasks)
    }

    fn alone() -> Self::Local {
        None
    }

    #[inline]
    fn now_ns(local: &Self::Local) -> u64 {
        in_run(local, Fiber::now_ns)
    }

    fn sleep(local: &Self::Local, ns: u64) {
        in_run(local, |fiber| fiber.stop(Stop::Sleep { ns }));
    }

    fn pause(local: &Self::Local) {
        in_run(local, |fiber| fiber.stop(Stop::Pause { times: 1 }));
    }

    fn delay(local: &Self::Local, pauses: u32) {
        in_run(local, |fiber| fiber.stop(Stop::Pause { times: pauses }));
    }

    fn yield_now(local: &Self::Local) {
        in_run(local, |fiber| fiber.stop(Stop::Yield));
    }

    fn spin(local: &Self::Local, word: &Word<Self>, seen: u64, pauses: u32) -> u32 {
        let poll = if pauses == u32::MAX { Poll::Spin } else { Poll::SpinFor(pauses) };
        match waiter(local).poll(word, seen, poll) {
            Poll::SpinFor(left) => left,
            _ => pauses,
        }
    }

    fn spin_on(local: &Self::Local, line: &Label, word: &AtomicU64, seen: u64, pauses: u32) {
        let unchanged = || word.load(Ordering::Relaxed) == seen;
        waiter(local).poll_line(line, unchanged, Poll::SpinFor(pauses));
    }

    fn yield_while(local: &Self::Local, word: &Word<Self>, seen: u64) {
        waiter(local).poll(word, seen, Poll::Yield);
    }

    fn park_in(local: &Self::Local, word: &Word<Self>, seen: u64, queue: Queue) {
        waiter(local).park(word, seen, queue);
    }

    fn unpark_queue(local: &Self::Local, word: &Word<Self>, queue: Queue) {
        in_run(local, |fiber| fiber.unpark(word, queue, usize::MAX));
    }

    fn unpark_one(local: &Self::Local, word: &Word<Self>) {
        in_run(local, |fiber| fiber.unpark(word, Queue::Entry, 1));
    }

    fn busy(local: &Self::Local, ns: u64) {
        in_run(local, |fiber| fiber.busy(ns));
    }

    #[inline(always)]
    fn access(local: &Self::Local, line: &Label, access: Access) {
        let location = Location::caller();
        in_run(local, |fiber| fiber.access(line, access, location));
    }

    #[inline(always)]
    fn visible(local: &Self::Local, line: &Label, word: usize, latest: u64) -> u64 {
        hunted(local).map_or(latest, |fiber| fiber.visible(line, word, latest))
    }

    #[inline(always)]
    fn buffer_store(local: &Self::Local, line: &Label, word: usize, old: &AtomicU64) {
        if let Some(fiber) = hunted(local) {
            fiber.buffer_store(line, word, old.load(Ordering::Relaxed));
        }
    }

    fn fence(local: &Self::Local) {
        let location = Location::caller();
        in_run(local, |fiber| fiber.fence(location));
    }

    #[inline(always)]
    fn peek(line: &Label, word: usize, read: impl FnOnce() -> u64) -> u64 {
        let Some(fiber) = Fiber::hunted() else { return read() };
        fiber.step(Location::caller());
        fiber.visible(line, word, read())
    }

    #[inline(always)]
    fn hunts(local: &Self::Local) -> bool {
        hunted(local).is_some()
    }

    #[inline(always)]
    fn racy_read(local: &Self::Local) {
        if let Some(fiber) = hunted(local) {
            fiber.step(Location::caller());
        }
    }

    #[inline(always)]
    fn completed(local: &Self::Local) {
        if let Some(fiber) = hunted(local) {
            fiber.completed();
        }
    }

    #[inline(always)]
    fn take_transfer_ps(local: &Self::Local) -> u64 {
        in_run(local, Fiber::take_transfer_ps)
    }

    #[inline(always)]
    fn stream(local: &Self::Local, lines: &[Label]) {
        let location = Location::caller();
        in_run(local, |fiber| fiber.stream(lines.iter(), location));
    }

    #[inline(always)]
    fn gather(local: &Self::Local, lines: &mut dyn Iterator<Item = &Label>) {
        let location = Location::caller();
        in_run(local, |fiber| fiber.stream(lines, location));
    }

    #[inline(always)]
    fn touch(local: &Self::Local, block: &Label, work: Work) {
        let location = Location::caller();
        in_run(local, |fiber| fiber.work(Some(block), work, location));
    }

    #[inline(always)]
    fn touch_page(local: &Self::Local, block: &Label, header: &Label, work: Work) {
        let location = Location::caller();
        in_run(local, |fiber| fiber.page_work(block, header, work, location));
    }

    #[inline(always)]
    fn compute(local: &Self::Local, work: Work) {
        let location = Location::caller();
        in_run(local, |fiber| fiber.work(None, work, location));
    }

    #[inline(always)]
    fn tear(local: &Self::Local) -> Option<u64> {
        hunted(local).and_then(Fiber::tear)
    }

    #[inline(always)]
    fn fault(local: &Self::Local) -> Option<Fault> {
        in_run(local, Fiber::fault)
    }

    fn io(local: &Self::Local, io: Io) {
        in_run(local, |fiber| fiber.stop(Stop::Io(io)));
    }

    #[inline]
    fn transaction(local: &Self::Local) {
        in_run(local, Fiber::transaction);
    }
}
