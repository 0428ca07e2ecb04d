//! A simulated thread's side of the engine: it reports to the scheduler, and stops when told to.

use std::cell::{Cell, RefCell};
use std::panic::Location;
use std::rc::Rc;

use super::scheduler::{Poll, Scheduler, Stop};
use super::world::{Abandoned, STEPS_PER_CHECK, Suspended, World};
use super::{Label, Sim};
use crate::{Access, Fault, Queue, Word, Work};

thread_local! {
    /// The random schedule that this host thread is running, for reads that name no thread.
    pub(super) static HUNT: RefCell<Option<Rc<World>>> = const { RefCell::new(None) };
}

/// A thread of a simulated run.
pub struct Fiber {
    world: Rc<World>,
    id: usize,
    /// What it has spent on transfers of lines, and has not yet been asked for.
    transfer_ps: Cell<u64>,
}

impl Fiber {
    pub(super) fn new(world: Rc<World>, id: usize) -> Self {
        Self { world, id, transfer_ps: Cell::new(0) }
    }

    /// The running thread, if it is under a random schedule.
    #[inline(always)]
    pub(super) fn hunted() -> Option<Self> {
        let world = HUNT.with_borrow(Option::clone)?;
        let id = world.running.get()?;
        Some(Self::new(world, id))
    }

    #[inline(always)]
    pub(super) fn hunts(&self) -> bool {
        self.world.hunts
    }

    /// A scheduling point before a step that the code takes at `location`.
    #[inline(never)]
    pub(super) fn step(&self, location: &Location<'_>) {
        self.step_inline(location);
    }

    #[inline(always)]
    fn step_inline(&self, location: &Location<'_>) {
        if self.hunts() && !self.is_unwinding() {
            self.world.scheduler.borrow_mut().reach(self.id, location);
        }
        self.offer(Stop::Step);
    }

    #[inline(always)]
    fn is_unwinding(&self) -> bool {
        let world = &*self.world;
        world.ending.get() && world.seats[self.id].abandoned.get()
            || std::thread::panicking() && !world.began_unwinding
    }

    /// A scheduling point: returns when this thread may go on.
    #[inline(never)]
    pub(super) fn stop(&self, why: Stop) {
        self.offer(why);
    }

    #[inline(always)]
    fn offer(&self, why: Stop) {
        let world = &*self.world;
        if self.is_unwinding() {
            return self.stop_while_unwinding(why);
        }
        let next = world.scheduler.borrow_mut().stop(self.id, why);
        world.steps.update(|steps| steps + 1);
        if next != Some(self.id) || world.steps.get().is_multiple_of(STEPS_PER_CHECK) {
            self.suspend(Suspended::For(next));
            if world.ending.get() {
                world.seats[self.id].abandoned.set(true);
                std::panic::resume_unwind(Box::new(Abandoned));
            }
        }
    }

    /// Destructors run straight through, unless they wait. A second panic here would abort.
    #[cold]
    fn stop_while_unwinding(&self, why: Stop) {
        if !matches!(why, Stop::Step | Stop::Io(_)) {
            self.suspend(Suspended::Unwinding);
        }
    }

    #[inline(always)]
    fn suspend(&self, why: Suspended) {
        assert!(self.world.running.get() == Some(self.id), "a thread is used outside its task");
        let yielder =
            self.world.seats[self.id].yielder.get().expect("a running thread has started");
        // SAFETY: the yielder lives as long as its coroutine, which is the one that runs now.
        unsafe { yielder.as_ref() }.suspend(why);
    }

    pub(super) fn access(&self, line: &Label, access: Access, location: &Location<'_>) {
        let line = self.world.lines.of(line);
        if access != Access::Read || !self.read_at_once(line) {
            self.access_in_turn(line, access, location);
        }
    }

    #[inline(always)]
    fn read_at_once(&self, line: u32) -> bool {
        self.world.scheduler.borrow_mut().read_at_once(self.id, line)
    }

    #[inline(never)]
    fn access_in_turn(&self, line: u32, access: Access, location: &Location<'_>) {
        let scheduler = &self.world.scheduler;
        let mut stalled = 0;
        if self.hunts() {
            scheduler.borrow_mut().approach(self.id, line);
        } else if access == Access::Update {
            stalled = scheduler.borrow_mut().drain(self.id);
        }
        self.step_inline(location);
        let at_once = scheduler.borrow_mut().access(self.id, line, access);
        stalled += match at_once {
            Some(stalled) => stalled,
            None if self.is_unwinding() => 0,
            None => {
                self.offer(Stop::Transfer);
                scheduler.borrow_mut().complete_access(self.id, access)
            }
        };
        self.transfer_ps.update(|ps| ps + stalled);
    }

    pub(super) fn visible(&self, line: &Label, word: usize, latest: u64) -> u64 {
        let address = (self.world.lines.of(line), word);
        self.world.scheduler.borrow_mut().stale(self.id, address).unwrap_or(latest)
    }

    pub(super) fn buffer_store(&self, line: &Label, word: usize, replaced: u64) {
        let address = (self.world.lines.of(line), word);
        self.world.scheduler.borrow_mut().buffer_store(self.id, address, replaced);
    }

    pub(super) fn fence(&self, location: &Location<'_>) {
        if self.hunts() {
            self.step(location);
        }
        let stalled = self.world.scheduler.borrow_mut().fence(self.id);
        self.transfer_ps.update(|ps| ps + stalled);
    }

    pub(super) fn completed(&self) {
        self.world.scheduler.borrow_mut().completed();
    }

    pub(super) fn stream<'a>(
        &self,
        lines: impl Iterator<Item = &'a Label>,
        location: &Location<'_>,
    ) {
        self.step(location);
        let mut lines = lines.map(|line| self.world.lines.of(line));
        self.world.scheduler.borrow_mut().stream(self.id, &mut lines);
    }

    pub(super) fn work(&self, block: Option<&Label>, work: Work, location: &Location<'_>) {
        let block = block.map(|block| self.world.blocks.of(block));
        if self.world.scheduler.borrow_mut().work(self.id, block, work) {
            self.step(location);
        }
    }

    /// Work on a page whose header is on `line`. A search begins there, and a change to the records
    /// ends there.
    pub(super) fn page_work(&self, block: &Label, line: &Label, work: Work, at: &Location<'_>) {
        let is_priced = !self.hunts();
        if is_priced && work.comparisons > 0 {
            self.access(line, Access::Read, at);
        }
        self.work(Some(block), work, at);
        if is_priced && work.records > 0 {
            self.access(line, Access::Write, at);
        }
    }

    pub(super) fn busy(&self, ns: u64) {
        self.world.scheduler.borrow_mut().busy(self.id, ns);
    }

    /// Waits while `word` holds `seen`, and returns what is left of `poll`.
    ///
    /// Polls of an unchanged line hit the cache, so only those after a write are simulated. The one
    /// that finds the new value is paid for by the caller's own load.
    pub(super) fn poll(&self, word: &Word<Sim>, seen: u64, poll: Poll) -> Poll {
        self.poll_line(word.line(), || word.latest() == seen, poll)
    }

    /// The same, while a word on `line` is `unchanged`.
    pub(super) fn poll_line(
        &self,
        line: &Label,
        unchanged: impl Fn() -> bool,
        mut poll: Poll,
    ) -> Poll {
        while unchanged() && poll != Poll::SpinFor(0) {
            self.access(line, Access::Read, Location::caller());
            if !unchanged() {
                break;
            }
            self.stop(Stop::Watch { line: self.world.lines.of(line), poll });
            if let Poll::SpinFor(left) = &mut poll {
                let spent = self.world.scheduler.borrow().pauses_spent(self.id);
                *left = left.saturating_sub(spent.max(1));
            }
        }
        poll
    }

    pub(super) fn park(&self, word: &Word<Sim>, seen: u64, queue: Queue) {
        self.access(word.line(), Access::Read, Location::caller());
        if word.latest() == seen {
            self.stop(Stop::Park((self.world.lines.of(word.line()), queue)));
        }
    }

    pub(super) fn unpark(&self, word: &Word<Sim>, queue: Queue, most: usize) {
        self.stop(Stop::Step);
        let sleepers = (self.world.lines.of(word.line()), queue);
        self.world.scheduler.borrow_mut().unpark(self.id, sleepers, most);
    }

    #[inline]
    pub(super) fn now_ns(&self) -> u64 {
        self.world.scheduler.borrow_mut().now_ns(self.id)
    }

    #[inline(always)]
    pub(super) fn take_transfer_ps(&self) -> u64 {
        self.transfer_ps.take()
    }

    pub(super) fn tear(&self) -> Option<u64> {
        self.world.scheduler.borrow_mut().tear(self.id)
    }

    #[inline]
    pub(super) fn fault(&self) -> Option<Fault> {
        self.world.fault
    }

    pub(super) fn transaction(&self) {
        self.world.scheduler.borrow_mut().transaction(self.id);
    }
}
