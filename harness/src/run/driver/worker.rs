//! The timed loop.
//!
//! It reads the clock once a transaction: each one's end is the next one's start. A latency thus
//! includes the harness's own work, which `rehearsal` measures.

use std::ops::Range;

use smo_runtime::Runtime;
use smo_store::{Context, Result};

use super::headway::Headway;
use super::holdings::{Holding, Snapshot};
use super::intervals::OpenInterval;
use super::pace::{self, Pace};
use super::phase::Phase;
use super::recorder::Overhead;
use super::{Driver, Recorder, Transactions};
use crate::run::interrupt;
use crate::run::settings::Warmup;

/// One worker's memory, made before the clock starts, and all that it has noted.
pub(crate) struct Worker<S> {
    id: usize,
    pub(crate) state: S,
    pub(crate) recorder: Recorder,
    pub(crate) headway: Headway,
    /// When it was done, on the run's clock.
    pub(crate) end_ns: u64,
    snapshot: Snapshot,
    pace: Option<Pace>,
}

/// A phase, as one worker goes through it.
struct PhaseBounds<'a, R: Runtime> {
    phase: &'a Phase<R>,
    /// The event that the phase's number 0 stands for.
    first: u64,
    /// The phase's numbers are below this.
    limit: u64,
    time_ns: Option<u64>,
    /// Whether transactions are recorded.
    measured: bool,
    /// Whether they wait for their arrivals.
    is_paced: bool,
    interval: Option<OpenInterval<'a>>,
}

/// A worker in a phase.
struct WorkerLoop<'a, 'd, R: Runtime, T: Transactions<R>> {
    driver: &'a Driver<'d, R>,
    transactions: &'a T,
    cx: &'a Context<R>,
    worker: &'a mut Worker<T::State>,
    bounds: PhaseBounds<'a, R>,
    start_ns: u64,
    deadline_ns: u64,
    /// The last reading of the clock.
    now_ns: u64,
}

impl<R: Runtime> Driver<'_, R> {
    /// The memory of worker number `worker`.
    pub(crate) fn worker<T: Transactions<R>>(&self, work: &T, worker: usize) -> Worker<T::State> {
        Worker {
            id: worker,
            state: work.state(worker),
            recorder: Recorder::new(),
            headway: Headway::new(),
            end_ns: 0,
            snapshot: Snapshot::new(self.extent.workers),
            pace: self.timing.rate.map(|rate| Pace::new(rate, self.extent.seed, worker)),
        }
    }

    /// Does one worker's share of the measured phase.
    pub(crate) fn measure<T: Transactions<R>>(
        &self,
        transactions: &T,
        cx: &Context<R>,
        worker: &mut Worker<T::State>,
    ) -> Result<()> {
        let bounds = PhaseBounds {
            phase: &self.measured,
            first: self.warmup_events(),
            limit: self.measured_limit(),
            time_ns: self.timing.time_ns,
            measured: true,
            is_paced: self.timing.rate.is_some(),
            interval: self.intervals.as_deref().map(|all| OpenInterval::new(all, worker.id)),
        };
        worker.headway.begin(cx.backlog());
        WorkerLoop::new(self, transactions, cx, worker, bounds).run()?;
        worker.headway.sample(worker.end_ns.saturating_sub(self.start_ns()), cx.backlog());
        Ok(())
    }

    /// Runs unrecorded, and waits until all workers have, so that no transaction straddles the start.
    pub(crate) fn warm_up<T: Transactions<R>>(
        &self,
        warmup: Warmup,
        transactions: &T,
        cx: &Context<R>,
        worker: &mut Worker<T::State>,
    ) -> Result<()> {
        let time_ns = self.timing.warmup_ns();
        let bounds = PhaseBounds {
            phase: &self.warmup,
            first: 0,
            limit: self.warmup_limit(),
            time_ns,
            measured: false,
            // At a low rate, a count of events could take hours.
            is_paced: self.timing.rate.is_some() && time_ns.is_some(),
            interval: None,
        };
        let warmed = WorkerLoop::new(self, transactions, cx, worker, bounds).run();
        transactions.reset(&mut worker.state);
        worker.snapshot.forget();
        worker.recorder.overhead = Overhead::default();
        let workers = self.extent.workers as u64;
        let is_last = self.warmed.add(cx, 1) + 1 == workers;
        match warmup {
            Warmup::Time { .. } => _ = self.warmed.idle_until(cx, |warmed| warmed == workers),
            Warmup::Events(_) if is_last => _ = self.all_warm.fetch_add(cx, 1),
            // Sleepers would be woken one by one, and so start far apart.
            Warmup::Events(_) => R::yield_while(cx.local(), &self.all_warm, 0),
        }
        cx.take_tally();
        warmed
    }
}

impl<'a, 'd, R: Runtime, T: Transactions<R>> WorkerLoop<'a, 'd, R, T> {
    fn new(
        driver: &'a Driver<'d, R>,
        transactions: &'a T,
        cx: &'a Context<R>,
        worker: &'a mut Worker<T::State>,
        bounds: PhaseBounds<'a, R>,
    ) -> Self {
        let start_ns = bounds.phase.begin(cx);
        let deadline_ns = bounds.time_ns.map_or(u64::MAX, |ns| start_ns + ns);
        Self {
            driver,
            transactions,
            cx,
            worker,
            bounds,
            start_ns,
            deadline_ns,
            now_ns: cx.now_ns(),
        }
    }

    fn run(mut self) -> Result<()> {
        let began_ns = self.now_ns;
        let result = if self.bounds.is_paced { self.serve_arrivals() } else { self.flat_out() };
        self.worker.recorder.overhead.present_ns = self.now_ns.saturating_sub(began_ns);
        self.driver.holdings.show(self.worker.id, Holding::NOTHING);
        self.transactions.idle(self.cx);
        self.worker.end_ns = self.now_ns;
        self.worker.recorder.settle();
        if let Some(interval) = self.bounds.interval {
            interval.finish();
        }
        result
    }

    /// Starts each transaction as soon as the last has ended.
    fn flat_out(&mut self) -> Result<()> {
        let mut batch = 0..0;
        while self.may_go_on() {
            batch = self.claim(batch.end);
            if batch.is_empty() {
                break;
            }
            for number in batch.clone() {
                self.transact(number, None)?;
            }
        }
        Ok(())
    }

    /// Starts each transaction when it arrives, or as soon after as it can.
    fn serve_arrivals(&mut self) -> Result<()> {
        let mut batch = 0..0;
        let mut ended_ns = self.now_ns;
        while let Some(due_ns) = self.await_arrival() {
            batch = self.claim(batch.end);
            if batch.is_empty() {
                break;
            }
            self.transact(batch.start, Some(due_ns))?;
            self.driver.holdings.show(self.worker.id, Holding::NOTHING);
            ended_ns = self.now_ns;
        }
        if self.is_exhausted() {
            // The phase ended with its last transaction, not when this worker woke and noticed.
            let overhead = &mut self.worker.recorder.overhead;
            overhead.nap_ns = overhead.nap_ns.saturating_sub(self.now_ns.saturating_sub(ended_ns));
            self.now_ns = ended_ns;
        }
        Ok(())
    }

    /// Waits for the next arrival and returns its time, unless the phase ends first.
    fn await_arrival(&mut self) -> Option<u64> {
        let arrivals = &self.bounds.phase.arrivals;
        let due_ns = self.start_ns + self.worker.pace.as_mut()?.next_ns(self.cx, arrivals);
        while self.now_ns < due_ns && self.may_go_on() {
            if self.is_exhausted() {
                return None;
            }
            self.transactions.idle(self.cx);
            pace::nap(self.cx, due_ns.min(self.deadline_ns) - self.now_ns);
            let since_ns = std::mem::replace(&mut self.now_ns, self.cx.now_ns());
            self.worker.recorder.overhead.nap_ns += self.now_ns.saturating_sub(since_ns);
            if let Some(interval) = &mut self.bounds.interval {
                interval.advance(self.now_ns.saturating_sub(self.start_ns));
            }
        }
        self.may_go_on().then_some(due_ns)
    }

    fn is_exhausted(&self) -> bool {
        self.bounds.phase.claimed() >= self.bounds.limit
    }

    #[inline(always)]
    fn may_go_on(&self) -> bool {
        self.now_ns < self.deadline_ns && !interrupt::requested()
    }

    /// Takes the next batch of numbers, none of them below `least`.
    #[inline(always)]
    fn claim(&mut self, least: u64) -> Range<u64> {
        if self.transactions.is_ordered() {
            self.driver.holdings.show(self.worker.id, Holding::claiming(least));
        }
        let batch = self.driver.timing.batch();
        let first = self.bounds.phase.claim(self.cx, batch);
        if R::SIMULATED {
            self.worker.recorder.overhead.claim_ns += self.cx.now_ns() - self.now_ns;
        }
        first..(first + batch).min(self.bounds.limit)
    }

    /// Runs and records one transaction. Its latency counts from `due_ns`, if it had a set time.
    #[inline(always)]
    fn transact(&mut self, number: u64, due_ns: Option<u64>) -> Result<()> {
        let Self { transactions, cx, .. } = *self;
        let mut waited_ns = 0;
        let transaction = transactions.prepare(&mut self.worker.state, self.bounds.first + number);
        if transactions.is_ordered() {
            self.driver.holdings.show(self.worker.id, Holding::running(number));
            // A predecessor in the warm-up has finished.
            let earlier = transactions.predecessor(&transaction);
            if let Some(earlier) = earlier.and_then(|event| event.checked_sub(self.bounds.first))
                && !self.worker.snapshot.has_finished(&self.driver.holdings, earlier, number)
            {
                waited_ns = self.await_predecessor(earlier, number);
            }
        }
        let began_ns = due_ns.unwrap_or(self.now_ns) + waited_ns;
        cx.begin_transaction();
        cx.note_time(self.now_ns + waited_ns);
        transactions.execute(cx, &mut self.worker.state, transaction)?;
        if let Some(log) = self.driver.log {
            log.commit(cx)?;
        }
        cx.complete();
        let since_ns = std::mem::replace(&mut self.now_ns, cx.now_ns());
        if let (Some(due_ns), Some(interval)) = (due_ns, &self.bounds.interval) {
            let in_phase = |ns: u64| ns.saturating_sub(self.start_ns);
            interval.note_service(in_phase(due_ns), in_phase(since_ns)..in_phase(self.now_ns));
        }
        if self.bounds.measured {
            self.record(self.now_ns.saturating_sub(began_ns));
        }
        Ok(())
    }

    #[inline(always)]
    fn record(&mut self, latency_ns: u64) {
        let at_ns = self.now_ns.saturating_sub(self.start_ns);
        self.worker.recorder.record(at_ns, latency_ns);
        self.worker.headway.record(at_ns, || self.cx.backlog());
        if let Some(interval) = &mut self.bounds.interval {
            if interval.advance(at_ns) {
                self.now_ns = self.cx.now_ns();
            }
            interval.latencies.record(latency_ns, 1);
        }
    }

    /// Waits until `earlier` has finished, and returns how long that took.
    #[cold]
    fn await_predecessor(&mut self, earlier: u64, own: u64) -> u64 {
        /// Yields before sleeping, which leaves the core to the worker that is waited for.
        const YIELDS: u32 = 64;
        let since_ns = self.cx.now_ns();
        self.transactions.idle(self.cx);
        let mut polls = 0;
        while !self.worker.snapshot.has_finished(&self.driver.holdings, earlier, own) {
            polls += 1;
            if polls <= YIELDS { R::yield_now(self.cx.local()) } else { self.cx.sleep(10_000) }
        }
        let waited_ns = self.cx.now_ns().saturating_sub(since_ns);
        self.worker.recorder.overhead.order_wait_ns += waited_ns;
        waited_ns
    }
}
