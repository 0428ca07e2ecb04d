//! An operation that can reach a page is seen as running, and one that has ended is done with it.

use smo_model::{Loom, Scenario, Step, Weakness};
use smo_runtime::{Thread, Word};

use super::Parent;
use crate::space::epochs::Epochs;

const FREED: &str = "a page was freed that an operation had reached";

struct Model {
    epochs: Epochs<Loom>,
    parent: Parent,
    child: Word<Loom>,
}

impl Model {
    fn new() -> Self {
        Self { epochs: Epochs::new(2), parent: Parent::default(), child: Word::default() }
    }

    /// Unlinks the child, and says whether it may be freed at once.
    fn retire(&self, thread: &Thread<Loom>) -> bool {
        self.parent.unlink(thread);
        self.epochs.have_ended(thread, &mut self.epochs.running(thread))
    }
}

/// `reach` says whether it reached the child, in an operation that never ends.
fn against_a_retirement(reach: Step<Model, bool>) -> Scenario<Model, bool> {
    Scenario::new(Model::new, &[reach, |model, thread| model.retire(&thread)])
        .then(|_, reached_and_freed| assert_ne!(reached_and_freed, [true, true], "{FREED}"))
}

/// The parent's latch orders the two, so this needs no more than acquire and release.
#[test]
fn a_latching_operation_is_seen_as_running_or_sees_the_unlink() {
    against_a_retirement(|model, thread| {
        std::mem::forget(model.epochs.enter(&thread));
        model.parent.leads_to_child(&thread)
    })
    .holds()
    .fails_with(Weakness::Relaxed, FREED);
}

/// This reader writes nothing but its counter. Each side updates one word and then loads the other's,
/// which is safe only because all four accesses are `SeqCst`.
#[test]
fn an_optimistic_operation_is_seen_as_running_or_sees_the_unlink() {
    against_a_retirement(|model, thread| {
        std::mem::forget(model.epochs.enter(&thread));
        model.parent.leads_to_child_optimistically(&thread)
    })
    .with_total_order()
    .holds()
    .fails_with(Weakness::AcqRelUpdates, FREED);
}

#[test]
fn an_operation_that_has_ended_is_done_with_the_page() {
    const LATE: &str = "a write landed in a page that had been freed";
    let write: Step<Model, bool> = |model, thread| {
        let _epoch = model.epochs.enter(&thread);
        let reached = model.parent.leads_to_child(&thread);
        if reached {
            model.child.store(&thread, 1);
        }
        reached
    };
    let free_unwritten: Step<Model, bool> =
        |model, thread| model.retire(&thread) && model.child.load(&thread) == 0;
    Scenario::new(Model::new, &[write, free_unwritten])
        .then(|_, both| assert_ne!(both, [true, true], "{LATE}"))
        .holds()
        .fails_with(Weakness::RelaxedStores, LATE)
        .fails_with(Weakness::RelaxedLoads, LATE);
}
