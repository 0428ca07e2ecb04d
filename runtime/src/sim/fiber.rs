//! A simulated thread's side of the engine: it reports to the scheduler, and stops when told to.

use std::cell::{Cell, RefCell};
use std::ptr::NonNull;
use std::rc::Rc;

use corosensei::Yielder;

use super::label::Numbering;
use super::scheduler::{Poll, Scheduler, Stop};
use super::{Label, Sim};
use crate::{Access, Fault, Word, Work};

/// The engine looks for progress once in this many steps.
pub(super) const STEPS_PER_CHECK: u64 = 1024;

/// What the engine and the fibers of one run share.
pub(super) struct World {
    pub scheduler: RefCell<Box<dyn Scheduler>>,
    pub steps: Cell<u64>,
    /// The fiber whose stack is in use.
    pub running: Cell<Option<usize>>,
    /// Whether the run has failed, so that its fibers only unwind.
    pub ending: Cell<bool>,
    /// Whether the host thread was unwinding before the run, which hides the tasks' panics.
    pub began_unwinding: bool,
    fault: Option<Fault>,
    lines: Numbering,
    blocks: Numbering,
}

impl World {
    pub fn new(scheduler: Box<dyn Scheduler>, fault: Option<Fault>) -> Self {
        Self {
            scheduler: RefCell::new(scheduler),
            steps: Cell::new(0),
            running: Cell::new(None),
            ending: Cell::new(false),
            began_unwinding: std::thread::panicking(),
            fault,
            lines: Numbering::new(),
            blocks: Numbering::new(),
        }
    }
}

/// Why a fiber has handed control to the engine.
pub(super) enum Suspended {
    /// The scheduler chose this thread, or found none that can run.
    For(Option<usize>),
    /// It unwinds, and one of its destructors waits for another thread.
    Unwinding,
}

/// What unwinds the fibers of a failed run.
pub(super) struct Abandoned;

/// A thread of a simulated run.
pub struct Fiber {
    world: Rc<World>,
    id: usize,
    yielder: NonNull<Yielder<(), Suspended>>,
    abandoned: Cell<bool>,
}

impl Fiber {
    pub(super) fn new(world: Rc<World>, id: usize, yielder: &Yielder<(), Suspended>) -> Self {
        Self { world, id, yielder: yielder.into(), abandoned: Cell::new(false) }
    }

    /// A scheduling point: returns when this thread may go on.
    #[inline(always)]
    pub(super) fn stop(&self, why: Stop) {
        let world = &*self.world;
        if self.abandoned.get() || std::thread::panicking() && !world.began_unwinding {
            return self.stop_while_unwinding(why);
        }
        let next = world.scheduler.borrow_mut().stop(self.id, why);
        world.steps.update(|steps| steps + 1);
        if next != Some(self.id) || world.steps.get().is_multiple_of(STEPS_PER_CHECK) {
            self.suspend(Suspended::For(next));
            if world.ending.get() {
                self.abandoned.set(true);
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
        // SAFETY: the yielder lives as long as its coroutine, which is the one that runs now.
        unsafe { self.yielder.as_ref() }.suspend(why);
    }

    pub(super) fn access(&self, line: &Label, access: Access) {
        let scheduler = &self.world.scheduler;
        let line = self.world.lines.of(line);
        if access != Access::Read || !scheduler.borrow_mut().read_at_once(self.id, line) {
            self.stop(Stop::Step);
            scheduler.borrow_mut().access(self.id, line, access);
        }
    }

    pub(super) fn stream(&self, lines: &[Label]) {
        self.stop(Stop::Step);
        let mut lines = lines.iter().map(|line| self.world.lines.of(line));
        self.world.scheduler.borrow_mut().stream(self.id, &mut lines);
    }

    pub(super) fn work(&self, block: Option<&Label>, work: Work) {
        let block = block.map(|block| self.world.blocks.of(block));
        if self.world.scheduler.borrow_mut().work(self.id, block, work) {
            self.stop(Stop::Step);
        }
    }

    /// Waits while `word` holds `seen`, and returns what is left of `poll`.
    ///
    /// Polls of an unchanged line hit the cache, so only those after a write are simulated. The one
    /// that finds the new value is paid for by the caller's own load.
    pub(super) fn poll(&self, word: &Word<Sim>, seen: u64, mut poll: Poll) -> Poll {
        while word.peek() == seen && poll != Poll::SpinFor(0) {
            self.access(word.line(), Access::Read);
            if word.peek() != seen {
                break;
            }
            self.stop(Stop::Watch { line: self.world.lines.of(word.line()), poll });
            if let Poll::SpinFor(left) = &mut poll {
                let spent = self.world.scheduler.borrow().pauses_spent(self.id);
                *left = left.saturating_sub(spent.max(1));
            }
        }
        poll
    }

    pub(super) fn park(&self, word: &Word<Sim>, seen: u64) {
        self.access(word.line(), Access::Read);
        if word.peek() == seen {
            self.stop(Stop::Park { line: self.world.lines.of(word.line()) });
        }
    }

    pub(super) fn unpark_all(&self, word: &Word<Sim>) {
        self.stop(Stop::Step);
        self.world.scheduler.borrow_mut().unpark_all(self.id, self.world.lines.of(word.line()));
    }

    pub(super) fn now_ns(&self) -> u64 {
        self.world.scheduler.borrow_mut().now_ns(self.id)
    }

    pub(super) fn tear(&self) -> Option<u64> {
        self.world.scheduler.borrow_mut().tear()
    }

    #[inline]
    pub(super) fn fault(&self) -> Option<Fault> {
        self.world.fault
    }

    pub(super) fn transaction(&self) {
        self.world.scheduler.borrow_mut().transaction(self.id);
    }
}
