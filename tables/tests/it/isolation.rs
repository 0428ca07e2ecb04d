//! Chosen interleavings of two transactions.

use std::sync::Barrier;

use smo_runtime::{Cpus, Native};
use smo_store::Error;
use smo_tables::{Abort, Gpp, Id, Mvcc, Options, Row, TableCount, Transaction};

use crate::support::{native, rows_seen, run, table, tiny};

const LOADED: [(Id, u32); 3] = [(1, 10), (2, 20), (3, 30)];
const CHANGED: [(Id, u32); 3] = [(1, 35), (3, 5), (Id::MAX, u32::MAX)];

/// Makes every kind of change, and sees it.
fn change(transaction: &mut Transaction<'_, Native>) -> Result<(), Abort> {
    assert!(transaction.update(1, |row| row.k = 35)?);
    assert_eq!(transaction.delete(2)?, Some(Row::new(2, 20)));
    assert!(!transaction.update(2, |_| {})? && transaction.delete(2)?.is_none());
    assert!(!transaction.insert(Row::new(3, 5))?);
    assert!(transaction.delete(3)?.is_some() && transaction.insert(Row::new(3, 5))?);
    assert!(transaction.insert(Row::new(Id::MAX, u32::MAX))?);
    assert_eq!(rows_seen(transaction), CHANGED);
    Ok(())
}

#[test]
fn a_snapshot_sees_neither_active_nor_later_writers_and_holds_purge_back() {
    for options in Options::all() {
        let table = native("olc", options, 1..=3);
        let step = Barrier::new(2);
        let meet = || _ = step.wait();
        let counts = run(&table, 2, |cx, session| {
            if cx.id() == 0 {
                let write = |it: &mut Transaction<'_, _>| change(it).map(|()| (meet(), meet()));
                table.transact(cx, session, write).unwrap();
                for _ in 0..50 {
                    table.transact(cx, session, |it| it.update(1, |row| row.text[0] += 1)).unwrap();
                }
                meet();
            } else {
                meet();
                let read = |it: &mut Transaction<'_, _>| {
                    let during = rows_seen(it);
                    meet();
                    meet();
                    Ok([during, rows_seen(it)])
                };
                assert_eq!(table.transact(cx, session, read).unwrap().unwrap(), [LOADED; 2]);
                assert_eq!(
                    table.transact(cx, session, |it| Ok(rows_seen(it))).unwrap().unwrap(),
                    CHANGED
                );
            }
            session.counts.clone()
        });
        assert_eq!(counts[0][TableCount::UndoPurged], 0);
        assert!(counts[1][TableCount::UndoReads] > 100);
        assert_eq!(table.check(|_| Ok(())).unwrap().secondary.rows, 3);
    }
}

#[test]
fn a_rollback_leaves_no_trace() {
    for options in Options::all() {
        let table = native("classic", options, 1..=3);
        run(&table, 1, |cx, session| {
            let undone =
                table.transact(cx, session, |it| change(it).and(Err::<(), _>(Abort::Rollback)));
            assert_eq!((undone.unwrap(), session.counts[TableCount::Rollbacks]), (None, 1));
            assert_eq!(
                table.transact(cx, session, |it| Ok(rows_seen(it))).unwrap().unwrap(),
                LOADED
            );
        });
        assert_eq!(table.check(|_| Ok(())).unwrap().secondary.rows, 3);
    }
}

#[test]
fn of_two_that_deadlock_one_runs_again() {
    let table = native("olc", Options::default(), 1..=2);
    let both_hold_one = Barrier::new(2);
    let deadlocks = run(&table, 2, |cx, session| {
        let own = 1 + cx.id() as Id;
        let mut attempts = 0;
        let crossed = |transaction: &mut Transaction<'_, _>| {
            transaction.update(own, |row| row.k += 1)?;
            attempts += 1;
            if attempts == 1 {
                both_hold_one.wait();
            }
            transaction.update(3 - own, |row| row.k += 1)
        };
        table.transact(cx, session, crossed).unwrap();
        session.counts[TableCount::Deadlocks]
    });
    assert_eq!(deadlocks.iter().sum::<u64>(), 1);
    table
        .check(|row| if row.k == 10 * row.id + 2 { Ok(()) } else { Err(format!("{row:?}")) })
        .unwrap();
}

#[test]
fn a_commit_number_is_looked_up_once() {
    let table = native("blink", Options::new(Gpp::Off, Mvcc::Scn), 1..=3);
    run(&table, 1, |cx, session| {
        table.transact(cx, session, |it| it.update(2, |row| row.k = 7)).unwrap();
        for _ in 0..3 {
            assert_eq!(
                table.transact(cx, session, |it| Ok(it.get(2))).unwrap(),
                Some(Some(Row::new(2, 7)))
            );
            assert_eq!(
                (session.counts[TableCount::ScnLookups], session.counts[TableCount::ScnCleanouts]),
                (1, 1)
            );
        }
    });
}

#[test]
fn the_checker_notices_indexes_that_disagree() {
    let problem = |key: u64, is_put: bool| {
        let table = native("olc", Options::default(), 1..=3);
        let [_, index] = table.trees();
        run(&table, 1, |cx, _| {
            if is_put { index.put(cx, key, &[]).is_ok() } else { index.delete(cx, key).is_ok() }
        });
        table.check(|_| Ok(())).unwrap_err()
    };
    assert_eq!(problem(20 << 32 | 2, false), "the secondary index lacks row 2 under k = 20");
    assert_eq!(problem(21 << 32 | 2, true), "the secondary index still has row 2 under k = 21");
}

#[test]
fn a_full_store_fails_the_transaction_and_frees_its_locks() {
    let setup = ("olc", tiny(Options::default()));
    let table = table::<Native>(&Cpus::unpinned(), setup, (2, 32), [Row::new(0, 0)].into_iter());
    run(&table, 1, |cx, session| {
        let flood = |it: &mut Transaction<'_, _>| {
            (1..).try_for_each(|id| it.insert(Row::new(id, id)).map(drop))
        };
        assert!(matches!(table.transact(cx, session, flood), Err(Error::Full { .. })));
    });
    assert_eq!(table.check(|_| Ok(())).unwrap().clustered.rows, 1);
}
