use smo_runtime::*;

const ID: fn() -> LatchId = || LatchId::new(Class::Index, 0);
const MODES: [Mode; 3] = [Mode::Shared, Mode::SharedExclusive, Mode::Exclusive];

fn run(wait: Wait, threads: usize, body: impl Fn(Thread<Native>) + Sync) {
    let tasks = (0..threads).map(|id| Task::new(format!("worker {id}"), Role::Worker, &body));
    Native::run(&Cpus::unpinned(), wait, tasks.collect()).unwrap();
}

#[test]
fn modes_are_compatible_as_in_innodb() {
    let thread = Thread::<Native>::alone();
    let latch = Latch::new(ID());
    let admitted = MODES.map(|held| {
        let _held = latch.try_acquire(&thread, held).unwrap();
        MODES.map(|wanted| latch.try_acquire(&thread, wanted).is_some())
    });
    assert_eq!(admitted, [[true, true, false], [true, false, false], [false; 3]]);
}

#[test]
fn a_waiting_writer_shuts_out_new_readers() {
    let latch = Latch::new(ID());
    let reading = Signal::default();
    run(Wait::Park, 2, |thread| {
        if thread.id() == 0 {
            let _first = latch.shared(&thread);
            reading.add(&thread, 1);
            while latch.try_acquire(&thread, Mode::Shared).is_some() {
                thread.sleep(10_000);
            }
        } else {
            reading.idle_until(&thread, |n| n == 1);
            drop(latch.exclusive(&thread));
            assert!(thread.take_tally().wait_ns(Class::Index) > 0);
        }
    });
}

#[test]
fn no_update_is_lost_under_any_policy() {
    for wait in crate::WAITS {
        let pair = Locked::new(ID(), (0, 0));
        run(wait, 4, |thread| {
            for _ in 0..5_000 {
                let mut guard = pair.lock(&thread);
                *guard = (guard.0 + 1, guard.1 + 1);
                drop(guard);
                let seen = *pair.read(&thread);
                assert_eq!(seen.0, seen.1);
                thread.complete();
            }
        });
        assert_eq!(*pair.read(&Thread::alone()), (20_000, 20_000));
    }
}

#[test]
fn only_a_change_spoils_an_optimistic_read() {
    let thread = Thread::<Native>::alone();
    let latch = RawLatch::default();
    let version = latch.begin_read(&thread, ID).unwrap();
    for mode in MODES {
        latch.acquire(&thread, mode, true, ID);
        assert_eq!(latch.validate(&thread, version, ID).is_ok(), mode != Mode::Exclusive);
        latch.release(&thread, mode, false, ID);
    }
    latch.upgrade(&thread, version, ID).unwrap();
    latch.release(&thread, Mode::Exclusive, true, ID);
    assert!(latch.validate(&thread, version, ID).is_err());
    assert!(latch.upgrade(&thread, version, ID).is_err());
}
