//! The pool gives each page to one thread, wakes whoever waits, and frees nothing in reach.

use smo_model::{DATA_RACE, DEADLOCK, Loom, Scenario, Step, Weakness};
use smo_runtime::{Fault, Word};

use super::Parent;
use crate::{Arena, Context, Dense, Level, PageNo, Pages, Pool, Refill, Shape, Store, StoreConfig};

const PAGE_SIZE: usize = 4096;

struct Model {
    pages: Pages<Loom, Dense>,
    pool: Pool<Loom>,
    parent: Parent,
    child: PageNo,
    workers_done: Word<Loom>,
}

impl Model {
    /// An empty pool. A round fills it to two leaves, and one retired page calls for a round.
    fn new(refill: Refill) -> Self {
        let cx = Context::alone();
        let usual = StoreConfig::new(PAGE_SIZE, 16, 3);
        let config = StoreConfig { extent: 1, stash: 1, expected: 0, ..usual };
        let store = Store::new(&Arena::default(), config).unwrap();
        let pages = store.create_index(&cx, Shape::new(PAGE_SIZE, 8, 8)).unwrap();
        let [child] = pages.allocate(&cx, Level::LEAF).unwrap();
        Self {
            pages,
            pool: Pool::new(&config, refill),
            parent: Parent::default(),
            child,
            workers_done: Word::default(),
        }
    }

    fn take<const N: usize>(&self, cx: &Context<Loom>) -> [PageNo; N] {
        self.pool.reserve(cx, &self.pages, Level::LEAF, N).unwrap();
        self.pool.take(cx, Level::LEAF).expect("they were reserved")
    }
}

const SERVE: Step<Model> = |model, thread| model.pool.serve(&Context::new(thread), &model.pages);

/// With no allocator thread, each worker may run a round while the other takes from the pool.
#[test]
fn no_page_is_handed_out_twice() {
    let take: Step<Model, [PageNo; 1]> = |model, thread| model.take(&Context::new(thread));
    Scenario::new(|| Model::new(Refill::Ahead), &[take; 2])
        .then(|_, taken| assert_ne!(taken[0], taken[1]))
        .with_preemptions(2)
        .holds()
        .fails_with(Weakness::Relaxed, DATA_RACE);
}

/// The worker needs more than one round gives, so it must wake the allocator and be woken by it.
#[test]
fn no_wake_up_is_lost_between_a_worker_and_the_allocator() {
    let work: Step<Model> = |model, thread| {
        let cx = Context::new(thread);
        model.take::<3>(&cx);
        model.pool.stop(&cx);
    };
    Scenario::new(|| Model::new(Refill::Ahead), &[SERVE, work])
        .with_preemptions(2)
        .holds()
        .fails_with(Weakness::BlindPark, DEADLOCK)
        .fails_with(Weakness::Fault(Fault::LostWakeUp), DEADLOCK);
}

/// Only one of them wakes the allocator, and either may take all that the round gives.
#[test]
fn no_wake_up_is_lost_between_two_workers() {
    let work: Step<Model> = |model, thread| {
        let cx = Context::new(thread);
        model.take::<2>(&cx);
        if model.workers_done.fetch_add(&cx, 1) == 1 {
            model.pool.stop(&cx);
        }
    };
    Scenario::new(|| Model::new(Refill::Ahead), &[SERVE, work, work])
        .with_preemptions(1)
        .holds()
        .fails_with(Weakness::Fault(Fault::LostWakeUp), DEADLOCK);
}

#[test]
fn a_retired_page_is_not_freed_while_an_operation_can_reach_it() {
    const FREED: &str = "an operation reached a page that was free";
    let descend: Step<Model> = |model, thread| {
        let cx = Context::new(thread);
        let _epoch = model.pool.enter(&cx);
        if model.parent.leads_to_child(&cx) {
            assert!(model.pages.store.allocated_pages(&cx).contains(&model.child), "{FREED}");
        }
    };
    let merge: Step<Model> = |model, thread| {
        let cx = Context::new(thread);
        model.parent.unlink(&cx);
        model.pool.retire(&cx, &model.pages, model.child, Level::LEAF);
    };
    Scenario::new(|| Model::new(Refill::Never), &[descend, merge])
        .then(|model, _| {
            let cx = Context::alone();
            model.pool.round(&cx, &model.pages);
            assert!(!model.pages.store.allocated_pages(&cx).contains(&model.child), "it leaked");
        })
        .holds()
        .fails_with(Weakness::Fault(Fault::EarlyFree), FREED);
}
