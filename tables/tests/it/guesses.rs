//! Guessed page numbers: how often they hit, and that a wrong one does no harm.

use smo_runtime::Native;
use smo_tables::{Counts, Gpp, Id, Mvcc, Options, Row, Table, TableCount};

use crate::support::{native, protocols, rows_seen, run, tiny};

const ROWS: Id = 10_000;

fn options(gpp: Gpp) -> Options {
    Options::new(gpp, Mvcc::ReadView)
}

fn shuffled(rows: Id) -> std::vec::IntoIter<Id> {
    let mut ids: Vec<_> = (1..=rows).collect();
    fastrand::Rng::with_seed(1).shuffle(&mut ids);
    ids.into_iter()
}

/// Looks up every row, and checks that it finds those of `ids`.
#[track_caller]
fn pass(table: &Table<Native>, ids: impl Iterator<Item = Id>) -> Counts {
    let mut passes = run(table, 1, |cx, session| {
        (
            table.transact(cx, session, |it| Ok(rows_seen(it))).unwrap().unwrap(),
            session.counts.clone(),
        )
    });
    let (rows, counts) = passes.remove(0);
    assert!(rows.into_iter().eq(ids.map(|id| (id, 10 * id))));
    counts
}

#[test]
fn an_ordered_load_spoils_only_the_guesses_at_the_first_root() {
    for protocol in ["classic", "polar", "blink", "olc"] {
        let counts = pass(&native(protocol, options(Gpp::On), 1..=ROWS), 1..=ROWS);
        assert!(counts[TableCount::GppHits] > u64::from(ROWS) * 99 / 100, "{protocol}: {counts:?}");
    }
}

#[test]
fn a_random_load_spoils_about_half_and_cleanout_repairs_them() {
    let on = native("olc", options(Gpp::On), shuffled(ROWS));
    let cleanout = native("olc", options(Gpp::Cleanout), shuffled(ROWS));
    let first = pass(&on, 1..=ROWS);
    assert!((4000..6000).contains(&first[TableCount::GppMisses]), "{first:?}");
    assert_eq!(pass(&on, 1..=ROWS), first);
    assert_eq!(on.check(|_| Ok(())).unwrap().right_guesses, first[TableCount::GppHits]);

    assert_eq!(pass(&cleanout, 1..=ROWS)[TableCount::GppRepairs], first[TableCount::GppMisses]);
    assert_eq!(pass(&cleanout, 1..=ROWS)[TableCount::GppHits], ROWS.into());
}

#[test]
fn a_buffered_row_starts_with_no_guess() {
    let counts = pass(&native("olc-buffered", options(Gpp::Cleanout), 1..=100), 1..=100);
    assert_eq!(
        (
            counts[TableCount::GppHits],
            counts[TableCount::GppMisses],
            counts[TableCount::GppRepairs]
        ),
        (0, 100, 0)
    );
}

#[test]
fn every_mode_returns_the_same_rows_after_merges() {
    for protocol in protocols() {
        for &gpp in <Gpp as clap::ValueEnum>::value_variants() {
            let table = native(&protocol, tiny(options(gpp)), shuffled(200));
            run(&table, 1, |cx, session| {
                for id in shuffled(200).filter(|id| id % 10 != 0) {
                    table.transact(cx, session, |it| it.delete(id)).unwrap();
                }
                for id in 201..=300 {
                    table.transact(cx, session, |it| it.insert(Row::new(id, 10 * id))).unwrap();
                }
            });
            pass(&table, (10..=200).step_by(10).chain(201..=300));
            assert_eq!(table.check(|_| Ok(())).unwrap().clustered.rows, 120);
        }
    }
}

/// With `k` zero, a secondary record has the same key as its row: the worst that the other tree can hold.
#[test]
fn of_all_page_numbers_only_the_row_s_own_leaf_hits() {
    for protocol in ["classic", "olc"] {
        let table = native(protocol, tiny(options(Gpp::On)), 1..=60);
        let counts = run(&table, 1, |cx, session| {
            for id in 2..40 {
                table.transact(cx, session, |it| it.delete(id)).unwrap();
            }
            table.transact(cx, session, |it| it.update(1, |row| row.k = 0)).unwrap();
            for page in (0..200).chain([4095, 4096, u32::MAX - 1]) {
                table.trees()[1].put(cx, 1, &page.to_be_bytes()).unwrap();
                let mut found = None;
                table
                    .transact(cx, session, |it| {
                        it.lookup(0, 1, |row| found = Some(*row));
                        Ok(())
                    })
                    .unwrap();
                assert_eq!(found, Some(Row::new(1, 0)), "page {page}");
            }
            session.counts.clone()
        });
        assert_eq!((counts[0][TableCount::GppHits], counts[0][TableCount::GppMisses]), (1, 202));
    }
}
