//! A thread's own state, passed to everything that touches shared state.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use crate::account::Account;
use crate::{
    Atomic, Count, Event, Fault, Io, LatchId, Observer, Probe, Runtime, Tally, Word, Work,
};

/// Pauses before the first yield, under [`Wait::Yield`].
pub(crate) const PAUSES_BEFORE_YIELD: u32 = 3;
/// Pauses before parking. They take about as long as waking a thread does.
const PAUSES_BEFORE_PARK: u32 = 200;

/// How threads wait. It can outweigh the protocol, so one setting serves every latch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Wait {
    /// Pause, and never give up the core.
    Spin,
    /// Pause three times, then yield each time.
    Yield,
    /// Spin briefly, then sleep until woken.
    #[default]
    Park,
}

/// The running thread.
pub struct Thread<R: Runtime> {
    local: R::Local,
    id: usize,
    wait: Wait,
    counts: [Cell<u64>; Count::ALL.len()],
    pub(crate) account: Account,
    waits: Cell<u64>,
    backlog: Cell<i64>,
    probe: Arc<Probe>,
    observer: Option<Rc<dyn Observer>>,
}

impl<R: Runtime> Thread<R> {
    /// Thread `id` of a run. Only a runtime needs this.
    pub fn new(local: R::Local, id: usize, wait: Wait, probe: Arc<Probe>) -> Self {
        Self {
            local,
            id,
            wait,
            counts: Default::default(),
            account: Account::default(),
            waits: Cell::new(0),
            backlog: Cell::new(0),
            probe,
            observer: None,
        }
    }

    /// Thread 0, working alone outside any run. The simulator prices nothing that it does.
    pub fn alone() -> Self {
        Self::new(R::alone(), 0, Wait::Park, Arc::default())
    }

    /// Its position among the run's threads.
    #[inline(always)]
    pub fn id(&self) -> usize {
        self.id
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
        fn tell<R: Runtime>(thread: &Thread<R>, to: &dyn Observer, event: impl FnOnce() -> Event) {
            to.observe(thread.now_ns(), event());
        }
        if let Some(observer) = &self.observer {
            tell(self, &**observer, event);
        }
    }

    /// Waits by `policy` while `word` is `blocked`, and returns the value that was not.
    ///
    /// A thread sets the bit `parked` before it sleeps. Whoever then changes the word in a way that
    /// may unblock it must call [`Thread::wake`].
    pub(crate) fn wait_while(
        &self,
        policy: Wait,
        word: &Word<R>,
        parked: u64,
        blocked: impl Fn(u64) -> bool,
    ) -> u64 {
        let mut pauses =
            if policy == Wait::Yield { PAUSES_BEFORE_YIELD } else { PAUSES_BEFORE_PARK };
        loop {
            let seen = word.load(self);
            if !blocked(seen) {
                return seen;
            }
            match policy {
                Wait::Spin => _ = R::spin(&self.local, word, seen, u32::MAX),
                // A word that keeps changing must use up the pauses too.
                _ if pauses > 0 => {
                    pauses = R::spin(&self.local, word, seen, pauses).min(pauses - 1)
                }
                Wait::Yield => R::yield_while(&self.local, word, seen),
                Wait::Park => {
                    if seen & parked != 0
                        || word.compare_exchange(self, seen, seen | parked).is_ok()
                    {
                        R::park(&self.local, word, seen | parked);
                        pauses = PAUSES_BEFORE_PARK;
                    }
                }
            }
        }
    }

    /// Wakes every thread parked on `word`. They race, as InnoDB's do, and the losers park again.
    #[cold]
    pub(crate) fn wake(&self, word: &Word<R>, parked: u64) {
        if word.update(self, |seen| seen & !parked) & parked != 0
            && !self.suffers(Fault::LostWakeUp)
        {
            self.book_waking(|| R::unpark_all(&self.local, word));
        }
    }
}
