//! What the driver asks of a job.

use smo_runtime::Runtime;
use smo_store::{Context, Result};

/// What the workers do. Transactions are numbered from 0, and each number runs once.
pub(crate) trait Transactions<R: Runtime>: Sync {
    /// What one worker keeps between transactions: its buffers, and its own counts.
    type State: Send;
    /// A transaction that is ready to run.
    type Prepared;

    /// The state of worker number `worker`, made before the clock starts.
    fn state(&self, worker: usize) -> Self::State;

    /// Makes the keys and values of transaction `event`. It touches nothing shared, since it is
    /// also called to measure the harness's own cost.
    fn prepare(&self, state: &mut Self::State, event: u64) -> Self::Prepared;

    /// Whether any transaction has a [`predecessor`](Self::predecessor).
    fn is_ordered(&self) -> bool {
        false
    }

    /// An earlier transaction that must finish before this one starts. That wait is not timed.
    fn predecessor(&self, _transaction: &Self::Prepared) -> Option<u64> {
        None
    }

    /// Runs the transaction, up to and including its commit. The driver then waits for any log.
    fn execute(
        &self,
        cx: &Context<R>,
        state: &mut Self::State,
        transaction: Self::Prepared,
    ) -> Result<()>;

    /// Does the harness's own part of [`execute`](Self::execute), and leaves the trees alone.
    #[inline(always)]
    fn rehearse(&self, state: &mut Self::State, transaction: Self::Prepared) {
        std::hint::black_box((state, transaction));
    }

    /// Lets go of what a worker keeps between transactions, before it waits or sleeps.
    fn idle(&self, cx: &Context<R>);

    /// Forgets the counts that `state` took during the warm-up.
    fn reset(&self, state: &mut Self::State);
}
