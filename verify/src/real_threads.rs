//! Running a trial's workers on real threads, so that they overlap.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::time::Duration;

use smo_protocols::{Crew, Outcome};
use smo_runtime::{Cpus, Native};
use smo_store::Context;

use crate::failure::Failure;
use crate::panics;

/// Polls before a thread at a [`StartLine`] yields: longer than most operations take.
const SPINS: u32 = 2_000;

/// The host's cores, as many as there are.
pub(crate) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// The real machine. A trial that stalls is left to the campaign's watchdog, which knows its seed.
pub(crate) fn host() -> Cpus {
    Cpus { patience: Duration::MAX, ..Cpus::allowed() }
}

/// Lets threads go at the same instant, which a barrier that sleeps would not.
pub(crate) struct StartLine {
    threads: usize,
    arrivals: AtomicUsize,
    called_off: AtomicBool,
}

impl StartLine {
    pub(crate) fn new(threads: usize) -> Self {
        Self { threads, arrivals: 0.into(), called_off: false.into() }
    }

    /// Waits until every thread has come for `round`, counted from 0. Returns false if they never will.
    pub(crate) fn wait(&self, round: usize) -> bool {
        self.arrivals.fetch_add(1, Release);
        let mut polls = 0;
        while self.arrivals.load(Acquire) < (round + 1) * self.threads {
            if self.called_off.load(Relaxed) {
                return false;
            }
            polls += 1;
            if polls < SPINS { std::hint::spin_loop() } else { std::thread::yield_now() }
        }
        true
    }

    /// Runs `work` on each of the crew's workers. One that ends, even by a panic, holds up no other.
    pub(crate) fn run<T: Send>(
        &self,
        crew: &Crew<'_, Native>,
        work: impl Fn(&Context<Native>) -> Result<T, Failure> + Sync,
    ) -> Result<Outcome<T>, Failure> {
        let Outcome { results, tally, ended_ns } = crew.run(&host(), |cx| {
            let result = panics::as_failures(|| work(cx));
            self.called_off.store(true, Relaxed);
            Ok(result)
        })?;
        Ok(Outcome { results: results.into_iter().collect::<Result<_, _>>()?, tally, ended_ns })
    }
}
