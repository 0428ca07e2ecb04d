//! The harness's own cost: the timed loop with the transactions left out.

use smo_runtime::Runtime;
use smo_store::{Context, Result};

use super::{Driver, Extent, Transactions};
use crate::run::settings::Timing;

const EVENTS: u64 = 2000;
/// The fastest round counts, since the others were disturbed.
const ROUNDS: usize = 5;

/// The nanoseconds that one worker spends on each transaction in claiming it, making its keys and
/// values, checking its reads, reading the clock and recording.
/// Contention for the counter comes on top.
pub(crate) fn own_cost_ns<R: Runtime, T: Transactions<R>>(
    work: &T,
    batch: u64,
    events: u64,
) -> f64 {
    let timing = Timing { batch: Some(batch), ..Timing::default() };
    let cx = Context::alone();
    let rehearsal = Rehearsal { work, events: events.max(1) };
    let round = |_| {
        let extent = Extent { workers: 1, events: EVENTS, most_events: EVENTS, seed: 0 };
        let driver = Driver::new(&timing, extent, None);
        let mut worker = driver.worker(&rehearsal, 0);
        driver
            .measure(&rehearsal, &cx, &mut worker)
            .expect("a rehearsal does nothing that can fail");
        worker.recorder.latencies.sum_ns as f64 / EVENTS as f64
    };
    (0..ROUNDS).map(round).fold(f64::INFINITY, f64::min)
}

/// Prepares the first `events` transactions of `work`, and runs none.
struct Rehearsal<'a, T> {
    work: &'a T,
    events: u64,
}

impl<R: Runtime, T: Transactions<R>> Transactions<R> for Rehearsal<'_, T> {
    type State = T::State;
    type Prepared = T::Prepared;

    fn state(&self, worker: usize) -> T::State {
        self.work.state(worker)
    }

    #[inline(always)]
    fn prepare(&self, state: &mut T::State, event: u64) -> T::Prepared {
        self.work.prepare(state, event.min(self.events - 1))
    }

    #[inline(always)]
    fn execute(&self, _: &Context<R>, state: &mut T::State, prepared: T::Prepared) -> Result<()> {
        self.work.rehearse(state, prepared);
        Ok(())
    }

    fn idle(&self, _: &Context<R>) {}

    fn reset(&self, _: &mut T::State) {}
}
