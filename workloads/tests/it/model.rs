//! Runs workloads on a `BTreeMap`, in an order that only their predecessors constrain.

use std::collections::BTreeMap;

use smo_workloads::{Action, RandType, Stamp, Workload, builtins};

use crate::support::{ops, workload};

type Table = BTreeMap<u64, Stamp>;

fn apply(table: &mut Table, workload: &Workload, event: u64) {
    let op = workload.op(event);
    match op.action {
        Action::Put(stamp) | Action::ReadModifyWrite(stamp) => drop(table.insert(op.key, stamp)),
        Action::Delete => drop(table.remove(&op.key)),
        Action::Get | Action::Scan { .. } => {}
    }
}

fn loaded(workload: &Workload) -> Table {
    workload.load().map(|row| (row.key, row.stamp)).collect()
}

fn is_expected(table: Table, workload: &Workload, events: u64) -> bool {
    workload.rows_after(events).map(|row| (row.key, row.stamp)).eq(table)
}

/// Runs the events last to first, each after its predecessor if `waits`.
fn run_backwards(workload: &Workload, events: u64, waits: bool) -> Table {
    let mut table = loaded(workload);
    let mut done = vec![false; events as usize];
    for event in (0..events).rev() {
        let after = workload.op(event).after.filter(|_| waits);
        assert!(after.is_none_or(|after| after < event && workload.has_predecessors()));
        for event in after.into_iter().chain([event]) {
            if !std::mem::replace(&mut done[event as usize], true) {
                apply(&mut table, workload, event);
            }
        }
    }
    table
}

pub fn check(workload: &Workload) {
    let name = workload.name();
    let mut table = loaded(workload);
    for (event, op) in (0..).zip(ops(workload)) {
        let adds = op.action == Action::Put(Stamp::inserted(op.key));
        assert!(adds || table.contains_key(&op.key), "{name}: event {event} finds no row");
        apply(&mut table, workload, event);
        assert!(table.len() as u64 <= workload.peak_rows(workload.events()), "{name}");
    }
    assert!(is_expected(table, workload, workload.events()), "{name}");
    for events in [0, 1, workload.events() / 3, workload.events()] {
        assert!(is_expected(run_backwards(workload, events, true), workload, events), "{name}");
    }
}

#[test]
fn every_workload_leaves_the_rows_it_promises() {
    let examples = ["read-mostly", "time-series", "all-operations"]
        .map(|name| format!("{}/examples/{name}.toml", env!("CARGO_MANIFEST_DIR")));
    let names = builtins().iter().map(|builtin| builtin.name);
    for name in names.chain(examples.iter().map(String::as_str)) {
        for (key_size, reads) in [(8, 0.0), (4, 16.7), (8, 75.0)] {
            let workload = workload(name, |spec| {
                spec.rows = (name != "near-split").then_some(500);
                spec.events = Some(3_001);
                spec.key_size = Some(key_size);
                spec.reads = if name == "point-select" { 0.0 } else { reads };
            });
            check(&workload);
            assert!(ops(&workload).all(|op| key_size == 8 || op.key < 1 << 32), "{name}");
        }
    }
}

#[test]
fn every_distribution_leaves_the_rows_it_promises() {
    let mix = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/all-operations.toml");
    for &rand_type in <RandType as clap::ValueEnum>::value_variants() {
        for name in [mix, "random"] {
            check(&workload(name, |spec| {
                spec.rows = Some(200);
                spec.events = Some(2_000);
                spec.key_range = Some(900);
                spec.rand.rand_type = Some(rand_type);
            }));
        }
    }
}

#[test]
fn ignoring_predecessors_leaves_other_rows() {
    let queue = workload("queue", |spec| spec.rows = Some(10));
    assert!(!is_expected(run_backwards(&queue, 100, false), &queue, 100));
}

#[test]
fn a_stamp_matches_only_its_own_bytes() {
    for len in [1, 8, 13, 2_500] {
        let mut value = vec![0; len];
        Stamp::inserted(7).fill(&mut value);
        assert!(Stamp::inserted(7).matches(&value));
        assert!(!Stamp::updated(7).matches(&value));
        value[len - 1] ^= 1;
        assert!(!Stamp::inserted(7).matches(&value));
    }
}
