//! The engine under random schedules: what it finds, and how it fails.

use std::sync::Arc;

use smo_runtime::*;

use crate::{WAITS, simulate};

fn latch(number: u32) -> Latch<Sim> {
    Latch::new(LatchId::new(Class::Leaf, number))
}

fn pct(seed: u64) -> Simulation {
    Simulation::pct(Pct::new(seed, 20))
}

fn both_policies() -> [Simulation; 2] {
    [pct(7), Simulation::timed(&Machine::default(), 2, 4096)]
}

#[test]
fn a_lost_update_is_found_and_its_seed_replays_it() {
    let total = |seed| {
        let word = Word::new(0);
        simulate(&pct(seed), Wait::Park, 2, |thread| word.store(&thread, word.load(&thread) + 1))
            .unwrap();
        word.peek()
    };
    let totals: Vec<_> = (0..100).map(total).collect();
    assert!(totals.contains(&1) && totals.contains(&2));
    assert_eq!(totals, (0..100).map(total).collect::<Vec<_>>());
}

#[test]
fn latches_lose_no_update_and_no_wake_up() {
    for (seed, wait) in (0..900).zip(WAITS.into_iter().cycle()) {
        let latch = latch(0);
        let word = Word::new(0);
        simulate(&Simulation::pct(Pct::new(seed, 150)), wait, 4, |thread| {
            for _ in 0..3 {
                drop(latch.shared(&thread));
                let _held = latch.exclusive(&thread);
                word.store(&thread, word.load(&thread) + 1);
            }
        })
        .unwrap();
        assert_eq!(word.peek(), 12);
    }
}

#[test]
fn a_deadlock_says_who_waits_for_what_and_frees_what_the_threads_own() {
    for wait in WAITS {
        for simulation in both_policies() {
            let latches = [latch(0), latch(1)];
            let holding = Signal::default();
            let owned = Arc::new(());
            let stall = simulate(&simulation, wait, 2, |thread| {
                let _owned = owned.clone();
                let _first = latches[thread.id()].exclusive(&thread);
                holding.add(&thread, 1);
                holding.idle_until(&thread, |n| n == 2);
                let _second = latches[1 - thread.id()].exclusive(&thread);
            });
            let stall = stall.unwrap_err();
            let report = stall.to_string();
            assert_eq!(stall.kind, StallKind::Deadlock);
            assert_eq!(report, format!("deadlock: {}", stall.detail()));
            let waits = "worker 0 waits for leaf page 1\n  worker 1 waits for leaf page 0";
            assert!(report.ends_with(waits), "{report}");
            assert_eq!(Arc::strong_count(&owned), 1);
        }
    }
}

#[test]
fn a_livelock_is_reported() {
    for mut simulation in both_policies() {
        simulation.patience = 10_000;
        let word = Word::new(0);
        let stall = simulate(&simulation, Wait::Spin, 2, |thread| while word.load(&thread) == 0 {});
        let stall = stall.unwrap_err();
        assert_eq!(stall.kind, StallKind::Livelock);
        assert!(stall.to_string().starts_with("livelock: nothing completed"), "{stall}");
    }
}

#[test]
fn a_loop_that_never_pauses_does_not_starve_the_thread_that_would_end_it() {
    for seed in 0..20 {
        let word = Word::new(0);
        simulate(&pct(seed), Wait::Spin, 2, |thread| match thread.id() {
            0 => while word.load(&thread) == 0 {},
            _ => word.store(&thread, 1),
        })
        .unwrap();
    }
}

struct OnDrop<F: Fn()>(F);

impl<F: Fn()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        self.0();
    }
}

#[test]
fn a_panic_is_reported_with_its_seed_though_a_destructor_waits() {
    let latch = latch(0);
    let holding = Signal::default();
    let stall = simulate(&pct(42), Wait::Park, 2, |thread| {
        if thread.id() == 0 {
            let _held = latch.exclusive(&thread);
            holding.add(&thread, 1);
            holding.idle_until(&thread, |n| n == 2);
        } else {
            holding.idle_until(&thread, |n| n == 1);
            let _commit = OnDrop(|| drop(latch.exclusive(&thread)));
            panic!("planted");
        }
    });
    let stall = stall.unwrap_err();
    assert_eq!(stall.kind, StallKind::Panic);
    assert_eq!(stall.symptom, "worker 1 panicked: planted (schedule 42)");
    assert_eq!(stall.to_string(), stall.detail());
    assert!(!std::thread::panicking());
}

#[test]
fn a_destructor_that_waits_for_ever_spoils_no_later_run() {
    let never = Signal::default();
    for _ in 0..2 {
        let stall = simulate(&pct(1), Wait::Park, 2, |thread| {
            let _stuck = OnDrop(|| _ = never.idle_until(&thread, |n| n == 1));
            never.idle_until(&thread, |n| n == 1);
        });
        assert_eq!(stall.unwrap_err().kind, StallKind::Deadlock);
    }
    simulate(&pct(1), Wait::Park, 2, |thread| _ = never.add(&thread, 1)).unwrap();
}

#[test]
fn an_optimistic_reader_sees_a_torn_change_and_fails_to_validate() {
    let id = || LatchId::new(Class::Leaf, 0);
    let torn_reads = Word::<Sim>::new(0);
    for seed in 0..200 {
        let latch = RawLatch::default();
        let page = Words::<Sim>::new(1);
        let mut schedule = Pct::new(seed, 10);
        schedule.tear_one_in = 1;
        simulate(&Simulation::pct(schedule), Wait::Park, 2, |thread| {
            if thread.id() == 0 {
                latch.acquire(&thread, Mode::Exclusive, true, id);
                page.store(&Thread::alone(), 0, Sim::tear(thread.local()).unwrap() | 1);
                thread.compute(Work::default());
                page.store(&Thread::alone(), 0, 0);
                latch.release(&thread, Mode::Exclusive, true, id);
            } else {
                let version = latch.begin_read(&thread, id).unwrap();
                if page.peek(0) != 0 {
                    assert!(latch.validate(&thread, version, id).is_err());
                    torn_reads.fetch_add(&Thread::alone(), 1);
                }
            }
        })
        .unwrap();
    }
    assert!(torn_reads.peek() > 0);
}
