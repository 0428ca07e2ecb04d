//! The engine under random schedules: what it finds, and how it fails.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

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

/// How many of 500 schedules give `outcome`, when each of two threads runs `body` on two words.
fn times_seen(
    tune: impl Fn(&mut Pct),
    outcome: [u64; 2],
    body: impl Fn(&Thread<Sim>, &[Word<Sim>; 2]) -> u64 + Sync,
) -> usize {
    let gives_outcome = |&seed: &u64| {
        let words = [Word::new(0), Word::new(0)];
        let results = [AtomicU64::new(0), AtomicU64::new(0)];
        let mut schedule = Pct::new(seed, 8);
        tune(&mut schedule);
        simulate(&Simulation::pct(schedule), Wait::Park, 2, |thread| {
            results[thread.id()].store(body(&thread, &words), Relaxed);
        })
        .unwrap();
        results.map(AtomicU64::into_inner) == outcome
    };
    (0..500).filter(gives_outcome).count()
}

#[test]
fn both_loads_miss_the_other_store_only_with_store_buffers_and_no_fence() {
    let both_miss = |store_steps, between: fn(&Thread<Sim>)| {
        times_seen(
            |schedule| schedule.store_steps = store_steps,
            [0, 0],
            |thread, words| {
                words[thread.id()].store(thread, 1);
                between(thread);
                let seen = words[1 - thread.id()].load(thread);
                // A scheduling point before the thread's exit, which drains its buffer.
                thread.compute(Work::default());
                seen
            },
        )
    };
    assert!(both_miss(16, |_| {}) > 0);
    assert_eq!(both_miss(0, |_| {}), 0);
    assert_eq!(both_miss(16, |thread| thread.fence()), 0);
    assert_eq!(both_miss(16, |thread| _ = Word::new(0).fetch_add(thread, 1)), 0);
}

#[test]
fn stores_drain_in_order_and_their_own_thread_sees_them_at_once() {
    // The reader's result has the flag in its tens, and the data in its units.
    let reader_sees = |seen| {
        times_seen(
            |schedule| schedule.store_steps = 8,
            [1, seen],
            |thread, [data, flag]| {
                if thread.id() == 1 {
                    return 10 * flag.load(thread) + data.load(thread);
                }
                data.store(thread, 1);
                flag.store(thread, 1);
                data.load(thread)
            },
        )
    };
    let in_order = [0, 1, 11].map(reader_sees);
    assert!(!in_order.contains(&0), "{in_order:?}");
    assert_eq!(in_order.iter().sum::<usize>(), 500);
}

#[test]
fn a_freeze_outlasts_many_steps_of_another_thread_with_no_preemption() {
    let stalls = |freeze_one_in| {
        let tune = |schedule: &mut Pct| {
            schedule.preemptions = 0;
            schedule.freeze_one_in = freeze_one_in;
        };
        times_seen(tune, [100, 0], |thread, [count, _]| {
            if thread.id() == 0 {
                let before = count.load(thread);
                return count.load(thread) - before;
            }
            (0..100).for_each(|_| _ = count.fetch_add(thread, 1));
            0
        })
    };
    assert_eq!(stalls(0), 0);
    assert!(stalls(4) > 0);
}

#[test]
fn a_held_thread_goes_on_between_two_writes_of_another() {
    let sees_half = |most_held| {
        let tune = |schedule: &mut Pct| {
            schedule.preemptions = 0;
            schedule.most_held = most_held;
        };
        times_seen(tune, [1, 0], |thread, [count, other]| {
            if thread.id() == 0 {
                return count.load(thread);
            }
            (0..1000).for_each(|_| _ = other.load(thread));
            count.fetch_add(thread, 1);
            count.fetch_add(thread, 1);
            0
        })
    };
    assert_eq!(sees_half(0), 0);
    assert!(sees_half(1) > 0);
}

#[test]
fn a_thread_that_is_frozen_or_held_goes_on_when_the_others_need_it() {
    for (seed, wait) in (0..300).zip(WAITS.into_iter().cycle()) {
        let latch = latch(0);
        let word = Word::new(0);
        let mut schedule = Pct::new(seed, 100);
        schedule.freeze_one_in = 2;
        schedule.most_held = 3;
        schedule.store_steps = 4096;
        simulate(&Simulation::pct(schedule), wait, 3, |thread| {
            for _ in 0..3 {
                let _held = latch.exclusive(&thread);
                word.store(&thread, word.load(&thread) + 1);
            }
        })
        .unwrap();
        assert_eq!(word.peek(), 9);
    }
}
