//! A thread's own state, passed to everything that touches shared state.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use crate::account::Account;
use crate::holds::Holds;
use crate::random::SplitMix;
use crate::{
    Atomic, Class, Count, Event, Fault, Io, LatchId, Observer, Probe, Runtime, Tally, Wait, Work,
};

/// The cores of a run, as its threads see them.
#[derive(Clone, Copy)]
pub(crate) struct Cores {
    pub(crate) count: usize,
    /// Whether no two workers share one.
    pub(crate) suffice: bool,
}

impl Cores {
    pub(crate) fn new(count: usize, workers: usize) -> Self {
        Self { count, suffice: workers <= count }
    }
}

/// The running thread.
pub struct Thread<R: Runtime> {
    local: R::Local,
    id: usize,
    wait: Wait,
    pub(crate) cores: Cores,
    pub(crate) delays: Cell<SplitMix>,
    counts: [Cell<u64>; Count::ALL.len()],
    pub(crate) account: Account,
    waits: Cell<u64>,
    backlog: Cell<i64>,
    probe: Arc<Probe>,
    observer: Option<Rc<dyn Observer>>,
    pub(crate) holds: Holds,
    /// Whether events go anywhere: to the observer, or to `holds`.
    is_watched: Cell<bool>,
    is_alone: bool,
}

impl<R: Runtime> Thread<R> {
    /// Thread `id` of a run. Only a runtime needs this.
    pub fn new(local: R::Local, id: usize, wait: Wait, probe: Arc<Probe>) -> Self {
        Self {
            local,
            id,
            wait,
            cores: Cores { count: 1, suffice: false },
            delays: Cell::new(SplitMix(id as u64)),
            counts: Default::default(),
            account: Account::default(),
            waits: Cell::new(0),
            backlog: Cell::new(0),
            probe,
            observer: None,
            holds: Holds::default(),
            is_watched: Cell::new(false),
            is_alone: false,
        }
    }

    /// Thread 0, working alone outside any run. The simulator prices nothing that it does.
    pub fn alone() -> Self {
        Self { is_alone: true, ..Self::new(R::alone(), 0, Wait::Park, Arc::default()) }
    }

    /// Whether it was made by [`Thread::alone`].
    #[inline(always)]
    pub fn is_alone(&self) -> bool {
        self.is_alone
    }

    /// Its position among the run's threads.
    #[inline(always)]
    pub fn id(&self) -> usize {
        self.id
    }

    /// How many cores the run has.
    pub fn cores(&self) -> usize {
        self.cores.count
    }

    /// What the runtime knows of it.
    #[inline(always)]
    pub fn local(&self) -> &R::Local {
        &self.local
    }

    /// Nanoseconds on the run's clock.
    #[inline(always)]
    pub fn now_ns(&self) -> u64 {
        R::now_ns(&self.local)
    }

    /// Gives up the core for this long.
    pub fn sleep(&self, ns: u64) {
        R::sleep(&self.local, ns);
    }

    /// Reports work on the thread's own memory to the simulator.
    #[inline(always)]
    #[track_caller]
    pub fn compute(&self, work: Work) {
        R::compute(&self.local, work);
    }

    /// Waits until every other thread can see this one's plain stores. Without it, even x86 lets a
    /// later load, or the return from an operation, overtake them.
    #[inline(always)]
    #[track_caller]
    pub fn fence(&self) {
        if !self.suffers(Fault::MissingFence) {
            R::fence(&self.local);
        }
        R::Atomic::fence(Ordering::SeqCst);
    }

    /// Reports a file operation to the simulator, which lets its time pass.
    #[inline(always)]
    pub fn io(&self, io: Io) {
        R::io(&self.local, io);
    }

    /// Reports the start of a transaction to the simulator, which prices its work outside the tree.
    #[inline(always)]
    pub fn begin_transaction(&self) {
        self.forget_transfers();
        R::transaction(&self.local);
    }

    /// Whether this run has `fault` planted. On real cores it is the constant false.
    #[inline(always)]
    pub fn suffers(&self, fault: Fault) -> bool {
        R::fault(&self.local) == Some(fault)
    }

    /// Counts one event. At a restart, the time since the last descent began is booked as a
    /// failed attempt.
    #[inline(always)]
    pub fn count(&self, count: Count) {
        match count {
            Count::Descents if R::SIMULATED => self.note_time(self.now_ns()),
            Count::Restarts => self.book_failed_attempt(),
            _ => {}
        }
        self.counts[count as usize].update(|n| n + 1);
    }

    #[inline(always)]
    pub(crate) fn counted(&self, count: Count) -> u64 {
        self.counts[count as usize].get()
    }

    /// Notes a write that has returned, and whose work in the tree is put off.
    #[inline(always)]
    pub fn defer_write(&self) {
        self.backlog.update(|writes| writes + 1);
    }

    /// Notes that it has done the work of this many writes that any thread put off.
    #[inline]
    pub fn settle_writes(&self, writes: usize) {
        self.backlog.update(|backlog| backlog - writes as i64);
    }

    /// The writes that it has put off, less those that it has settled.
    #[inline(always)]
    pub fn backlog(&self) -> i64 {
        self.backlog.get()
    }

    /// How many times it has waited or backed off.
    #[inline(always)]
    pub fn waits(&self) -> u64 {
        self.waits.get()
    }

    /// Tells the watchdog that an operation has completed.
    #[inline(always)]
    pub fn complete(&self) {
        self.book_transfers(|| None);
        self.probe.complete();
        R::completed(&self.local);
    }

    /// Returns what it has counted, and starts again from zero.
    pub fn take_tally(&self) -> Tally {
        self.book_transfers(|| None);
        let mut tally =
            Tally { counts: self.counts.each_ref().map(Cell::take), ..Tally::default() };
        self.account.empty_into(&mut tally);
        tally
    }

    /// Sends this thread's events to `observer` from now on.
    pub fn observe(&mut self, observer: Rc<dyn Observer>) {
        self.observer = Some(observer);
        self.is_watched.set(true);
    }

    /// Runs `wait`, and books its time to the disk. Only from its first such wait on does a thread keep
    /// track of its latches, so a tree that stays in memory pays nothing for that.
    pub fn waiting_for_disk<T>(&self, wait: impl FnOnce() -> T) -> T {
        self.holds.turn_on();
        self.is_watched.set(true);
        self.waiting(LatchId::new(Class::Disk, 0), wait)
    }

    /// The same, for a wait until a changed page has been written, so that its frame is free.
    pub fn waiting_for_frame<T>(&self, wait: impl FnOnce() -> T) -> T {
        let disk_ns = &self.account.wait_ns[Class::Disk as usize];
        let before = disk_ns.get();
        let result = self.waiting_for_disk(wait);
        self.account.frame_ns.update(|sum| sum + disk_ns.get() - before);
        result
    }

    /// Runs `wait`, and books its time as waiting for `latch`.
    pub fn waiting<T>(&self, latch: LatchId, wait: impl FnOnce() -> T) -> T {
        self.waits.update(|waits| waits + 1);
        self.probe.set_waiting(Some(latch));
        let (result, since_ns) = self.book_wait(latch.class, wait);
        self.probe.set_waiting(None);
        self.emit(|| Event::Waited { latch, since_ns });
        result
    }

    #[inline(always)]
    pub(crate) fn policy(&self) -> Wait {
        self.wait
    }

    #[inline(always)]
    pub(crate) fn emit(&self, event: impl FnOnce() -> Event) {
        #[cold]
        #[inline(never)]
        fn tell<R: Runtime>(thread: &Thread<R>, event: Event) {
            thread.holds.note(event);
            if let Some(observer) = &thread.observer {
                observer.observe(thread.now_ns(), event);
            }
        }
        if self.is_watched.get() {
            tell(self, event());
        }
    }
}
