//! Running workers on trees, together with the trees' background threads.

use smo_runtime::{Role, Runtime, Signal, Stall, Tally, Task, Thread, Wait, Word};
use smo_store::{Context, Error, Result};

use crate::durable::store_threads;
use crate::{Background, Tree};

/// The threads of one run. Workers have the ids from 0, and background threads the next ones.
pub struct Crew<'a, R: Runtime> {
    /// The trees that the workers use.
    pub trees: Vec<&'a dyn Tree<R>>,
    /// At first, the trees' own and then the store's. Each is stopped once those before it have ended,
    /// so it may rely on those after it.
    pub background: Vec<&'a dyn Background<R>>,
    /// How many workers there are.
    pub workers: usize,
    /// How every thread waits.
    pub wait: Wait,
    /// Called on each thread, with its name, before it does anything.
    pub on_start: &'a (dyn Fn(&mut Thread<R>, &str) + Sync),
}

/// What a run did.
#[derive(Debug)]
pub struct Outcome<T> {
    /// What each worker returned, by id.
    pub results: Vec<T>,
    /// Every thread's counts, and the workers' waiting times.
    pub tally: Tally,
    /// When the last worker had ended and had drained the trees' buffers.
    pub ended_ns: u64,
}

/// Why a run did not end well.
#[derive(Debug, thiserror::Error)]
pub enum CrewError {
    /// The threads stopped moving.
    #[error(transparent)]
    Stall(#[from] Stall),
    /// The store failed.
    #[error(transparent)]
    Store(#[from] Error),
}

/// How far a run has wound down.
struct Shutdown<R: Runtime> {
    /// Workers that have not ended.
    working: Word<R>,
    /// Background threads that have been told to stop.
    stopped: Signal<R>,
}

/// What one thread leaves behind.
struct ThreadReport<T> {
    result: Result<Option<T>>,
    tally: Tally,
    ended_ns: u64,
}

impl<'a, R: Runtime> Crew<'a, R> {
    /// `workers` workers on `trees`.
    pub fn new(trees: &[&'a dyn Tree<R>], workers: usize, wait: Wait) -> Self {
        let stores =
            trees.iter().take(1).flat_map(|tree| store_threads(tree.storage().index().store()));
        let background = trees.iter().filter_map(|tree| tree.background()).chain(stores).collect();
        Self { trees: trees.to_vec(), background, workers, wait, on_start: &|_, _| {} }
    }

    /// Runs `work` on every worker. Afterwards all rows are in the pages and no pool holds a page, so
    /// the trees can be checked, or run again.
    pub fn run<T: Send>(
        &self,
        host: &R::Host,
        work: impl Fn(&Context<R>) -> Result<T> + Sync,
    ) -> Result<Outcome<T>, CrewError> {
        let alone = Context::alone();
        self.background.iter().try_for_each(|service| service.prepare(&alone))?;

        let shutdown =
            &Shutdown { working: Word::new(self.workers as u64), stopped: Signal::default() };
        let mut reports: Vec<_> = (0..self.workers + self.background.len()).map(|_| None).collect();
        let tasks = reports.iter_mut().enumerate().map(|(id, report)| {
            let service = id.checked_sub(self.workers);
            let (name, role) = match service {
                None => (format!("worker {id}"), Role::Worker),
                Some(position) => (self.background[position].name().to_owned(), Role::Background),
            };
            let work = &work;
            Task::new(name.clone(), role, move |mut thread| {
                (self.on_start)(&mut thread, &name);
                let cx = &Context::new(thread);
                *report = Some(match service {
                    None => self.work(cx, shutdown, work(cx)),
                    Some(position) => self.serve(cx, shutdown, position),
                });
            })
        });
        R::run(host, self.wait, tasks.collect())?;

        let mut outcome = Outcome { results: Vec::new(), tally: Tally::default(), ended_ns: 0 };
        for report in reports.into_iter().flatten() {
            outcome.results.extend(report.result?);
            outcome.tally.add(&report.tally);
            outcome.ended_ns = outcome.ended_ns.max(report.ended_ns);
        }
        self.background.iter().try_for_each(|service| service.finish(&alone))?;
        Ok(outcome)
    }

    /// Ends a worker. The last one drains the buffers, and stops the first background thread.
    fn work<T>(
        &self,
        cx: &Context<R>,
        shutdown: &Shutdown<R>,
        result: Result<T>,
    ) -> ThreadReport<T> {
        self.trees.iter().for_each(|tree| tree.idle(cx));
        let is_last = shutdown.working.fetch_sub(cx, 1) == 1;
        let drained = self.trees.iter().filter(|_| is_last).try_for_each(|tree| tree.drain(cx));
        let ended_ns = cx.now_ns();
        if is_last {
            self.stop(cx, shutdown, 0);
        }
        ThreadReport {
            result: result.and_then(|value| drained.map(|()| Some(value))),
            tally: cx.take_tally(),
            ended_ns,
        }
    }

    fn serve<T>(
        &self,
        cx: &Context<R>,
        shutdown: &Shutdown<R>,
        position: usize,
    ) -> ThreadReport<T> {
        let result = self.background[position].run(cx).map(|()| None);
        // One that failed has returned early, and the next must go on serving the workers.
        shutdown.stopped.idle_until(cx, |stopped| stopped > position as u64);
        self.stop(cx, shutdown, position + 1);
        ThreadReport { result, tally: cx.take_tally().counts_only(), ended_ns: 0 }
    }

    fn stop(&self, cx: &Context<R>, shutdown: &Shutdown<R>, position: usize) {
        if let Some(service) = self.background.get(position) {
            service.stop(cx);
            shutdown.stopped.add(cx, 1);
        }
    }
}
