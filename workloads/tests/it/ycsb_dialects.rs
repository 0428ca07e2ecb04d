//! The workload files of YCSB's ports and forks, and the rows that they pick.

use std::collections::BTreeSet;

use smo_workloads::{Action, Error, RandType, Stamp, Workload};

use crate::model;
use crate::support::{assert_refused, build, ops, spec, with_file};

const SIZE: &str = "recordcount=100\noperationcount=1000\n";
const NO_DEFAULTS: &str = "readproportion=0\nupdateproportion=0\n";

fn read(name: &str, text: &str) -> Result<Workload, Error> {
    with_file(name, text, |path| build(&spec(path, |_| {})))
}

fn ycsb(more: &str) -> Workload {
    read("workload", &format!("{SIZE}{more}")).unwrap()
}

fn value_size(more: &str) -> usize {
    ycsb(more).spec().value_size.unwrap()
}

fn keys_read(workload: &Workload) -> Vec<u64> {
    ops(workload).filter(|op| op.action == Action::Get).map(|op| op.key).collect()
}

#[test]
fn go_and_rust_files_read_as_javas() {
    let java = ycsb("requestdistribution=exponential\nexponential.frac=0.1\n");
    let go = ycsb("workload=core\nrequestdistribution=exponential\nexponential.frac=0.1\n");
    let toml = "workload = \"core\"\nrecordcount = 100\noperationcount = 1_000\n\
        requestdistribution = 'exponential'\n[exponential]\nfrac = 0.1\n[histogram]\nbuckets = 9\n";
    let rust = read("workloada.toml", toml).unwrap();
    assert!(ops(&java).eq(ops(&go)) && ops(&java).eq(ops(&rust)));
    assert_eq!(rust.warnings(), ["YCSB property `histogram.buckets` on line 8 is ignored"]);
    assert_refused(read("a.toml", "recordcount = 1\n[mix]\nput = 1\n"), "unknown field");
    assert_refused(read("minio", "minio.secure=false\n"), "only properties of a database");
}

#[test]
fn deletes_run() {
    let workload = ycsb(&format!(
        "{NO_DEFAULTS}readproportion=0.5\ninsertproportion=0.25\ndeleteproportion=0.25\n"
    ));
    assert_eq!(ops(&workload).filter(|op| op.action == Action::Delete).count(), 250);
    assert_eq!((workload.rows_after(1000).count(), workload.warnings().len()), (100, 0));
    model::check(&workload);
}

#[test]
fn only_a_slip_gets_a_suggestion() {
    let warnings = ["YCSB property `seekproportion` on line 3 is ignored"];
    assert_eq!(
        ycsb("seekproportion=1\nzeropadding=20\nfield_len_dist=constant").warnings(),
        warnings
    );
}

#[test]
fn each_dialect_has_its_value_size() {
    assert_eq!(value_size("fieldcount=0\nfieldlength=0\n"), 0);
    assert_eq!(value_size("fieldlength=40\n"), 400);
    assert_eq!(value_size("fieldlength=40\nfield_len_dist=uniform\n"), 400);
    assert_eq!(value_size("fieldlength=40\nscanlengthdistribution=constant\n"), 40);
    assert_eq!(value_size("fieldlength=40\nscanlengthdistribution=constant\nfieldcount=2\n"), 80);
    let ratio = "field_len_dist=ratio\nsmallproportion=3\nsmallsize=99\n\
        midproportion=1\nmidsize=400\nlargeproportion=0\nlargesize=9000\n";
    assert_eq!(value_size(ratio), 100);
    assert_eq!(value_size("field_len_dist=ratio\nfieldlength=40\n"), 40);
    // The mean is sigma / (1 - k).
    assert_eq!(value_size("field_len_dist=pareto\npareto_k=0.2\npareto_sigma=80\n"), 100);
}

#[test]
fn constant_scans_read_the_most_rows_even_on_a_joined_line() {
    let text = "scanproportion=1\nscanlengthdistribution=constant\nmaxscanlength=20recordcount=7\n";
    let workload = ycsb(&format!("{NO_DEFAULTS}{text}"));
    assert!(ops(&workload).all(|op| op.action == Action::Scan { rows: 20 }));
    assert_eq!(workload.rows(), 7);
    assert!(workload.warnings()[0].contains("line 7 lacks a line break before `recordcount`"));
}

#[test]
fn a_property_is_judged_only_if_the_mix_uses_it() {
    let inserts = format!("{SIZE}{NO_DEFAULTS}insertproportion=1\n");
    for (bad, user) in [
        ("maxscanlength=0", "scanproportion=1"),
        ("minscanlength=5000", "scanproportion=1"),
        ("scanlengthdistribution=normal", "scanproportion=1"),
        ("requestdistribution=normal", "readproportion=1"),
        ("hotspotdatafraction=20", "readproportion=1\nrequestdistribution=hotspot"),
        ("exponential.frac=x", "readproportion=1\nrequestdistribution=exponential"),
        ("zipfian_const=-1", "readproportion=1\nrequestdistribution=zipfian"),
    ] {
        assert!(read("w", &format!("{inserts}{bad}\n")).is_ok(), "{bad}");
        assert_refused(read("w", &format!("{inserts}{bad}\n{user}\n")), "line 6");
    }
}

#[test]
fn three_distributions_pick_among_the_loaded_rows_only() {
    let file =
        |name| format!("{SIZE}insertproportion=1\ninsertorder=ordered\nrequestdistribution={name}");
    let newest = |workload: Workload| keys_read(&workload).into_iter().max().unwrap();
    for name in ["uniform", "hotspot", "sequential"] {
        assert!(newest(read("w", &file(name)).unwrap()) <= 100, "{name}");
    }
    for name in ["zipfian", "latest", "exponential"] {
        assert!(newest(read("w", &file(name)).unwrap()) > 100, "{name}");
    }
    let flagged = with_file("w", file("uniform"), |path| {
        build(&spec(path, |spec| spec.rand.rand_type = Some(RandType::Uniform)))
    });
    assert!(newest(flagged.unwrap()) > 100);
}

#[test]
fn sequential_skips_no_row_for_an_insert() {
    let workload = ycsb(
        "updateproportion=0\ninsertproportion=1\ninsertorder=ordered\nrequestdistribution=sequential",
    );
    assert!(keys_read(&workload).into_iter().take(200).eq((1..=100).chain(1..=100)));
}

#[test]
fn inserts_are_of_new_rows_under_any_distribution() {
    let workload = ycsb(&format!("{NO_DEFAULTS}insertproportion=1\nrequestdistribution=latest\n"));
    assert!(ops(&workload).all(|op| op.action == Action::Put(Stamp::inserted(op.key))));
    assert_eq!(workload.rows_after(1000).count(), 1100);
}

#[test]
fn zipfian_const_sets_the_skew() {
    let distinct = |more| {
        let workload = ycsb(&format!("requestdistribution=zipfian\n{more}"));
        BTreeSet::from_iter(keys_read(&workload)).len()
    };
    assert!(distinct("") > 95 && distinct("zipfian_const=3") < 30);
}
