//! Dividing all of the workers' time among what they did.

use smo_results::{Map, TimeSpent};
use smo_runtime::{Class, Tally};

use crate::run::driver::Overhead;

/// In a result's `transfer_ns`, the shared words that are no latch.
pub(super) const OTHER_WORDS: &str = "other";

/// What is known of the time of all workers together.
pub(super) struct Readings<'a> {
    pub(super) tally: &'a Tally,
    pub(super) overhead: Overhead,
    pub(super) drain_ns: u64,
    /// The harness's cost of all the transactions.
    pub(super) harness_ns: u64,
    /// The run's length, times the workers.
    pub(super) thread_ns: u64,
    /// The run's length, times the cores that the workers had.
    pub(super) core_ns: u64,
    pub(super) simulated: bool,
}

impl Readings<'_> {
    /// The parts sum to `thread_ns` whatever the readings. The surest are served first.
    pub(super) fn time_spent(&self) -> TimeSpent {
        let Self { tally, overhead, thread_ns, .. } = *self;
        let busy_ns = (overhead.present_ns + self.drain_ns).saturating_sub(overhead.nap_ns);
        let waiting =
            Class::ALL.iter().map(|&class| tally.wait_ns(class)).sum::<u64>().min(thread_ns);
        let not_waiting_ns = busy_ns.min(thread_ns).saturating_sub(waiting);
        let order_wait_ns = overhead.order_wait_ns.min(not_waiting_ns);
        // A thread's clock runs on while it has no core, but no more gets done than the cores can do.
        let running_ns = not_waiting_ns - order_wait_ns;
        let mut left_ns = running_ns.min(self.core_ns);
        let on_core = left_ns as f64 / running_ns.max(1) as f64;
        let idle = thread_ns - waiting - order_wait_ns - left_ns;
        let mut take = |ns: u64| {
            let taken = ns.min(left_ns);
            left_ns -= taken;
            taken
        };
        let transfers = take(self.transfer_ns().values().sum());
        let waking = take((tally.waking_ns() as f64 * on_core) as u64);
        let failed_attempts = take((tally.failed_ns() as f64 * on_core) as u64);
        let harness = order_wait_ns + take(self.harness_ns);
        let transfers = self.simulated.then_some(transfers);
        TimeSpent { work: left_ns, waiting, failed_attempts, waking, harness, idle, transfers }
    }

    /// The time in transfers, by what moved. Real cores cannot tell.
    pub(super) fn transfer_ns(&self) -> Map<u64> {
        let classes = Class::ALL.iter().copied().map(Some).chain([None]);
        let entry = |class: Option<Class>| {
            (class.map_or(OTHER_WORDS, Class::name).to_owned(), self.tally.transfer_ns(class))
        };
        classes.filter(|_| self.simulated).map(entry).collect()
    }
}
