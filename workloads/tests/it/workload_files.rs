//! TOML and YCSB workload files.

use std::collections::HashMap;

use smo_workloads::{Action, Error, RandType, Spec, Stamp, Workload};

use crate::model;
use crate::support::{as_saved, assert_refused, build, ops, spec, with_file};

const TOML: &str = "format = 1\nrows = \"1k\"\nevents = 2_000\nValue_Size = \"1KiB\"\n\
    rand-type = \"pareto\"\n[mix]\nput = 0.25\nget = 0.5\nupdate = 0.25\n";
const YCSB: &str = "recordcount=1000\noperationcount=2000\nreadallfields=true\n\
    workload=site.ycsb.workloads.CoreWorkload\nrequestdistribution=zipfian\n";

fn read(bytes: impl AsRef<[u8]>, edit: impl FnOnce(&mut Spec)) -> Result<Workload, Error> {
    with_file("workload", bytes, |path| build(&spec(path, edit)))
}

fn ycsb(more: &str) -> Workload {
    read(format!("{YCSB}{more}"), |_| {}).unwrap()
}

/// Inserts, gets and updates.
fn kinds(workload: &Workload) -> [usize; 3] {
    let count =
        |action: fn(u64) -> Action| ops(workload).filter(|op| op.action == action(op.key)).count();
    [
        count(|key| Action::Put(Stamp::inserted(key))),
        count(|_| Action::Get),
        count(|key| Action::Put(Stamp::updated(key))),
    ]
}

fn hottest_share(workload: &Workload) -> f64 {
    let mut hits = HashMap::new();
    ops(workload).for_each(|op| *hits.entry(op.key).or_insert(0u32) += 1);
    f64::from(hits.into_values().max().unwrap()) / workload.events() as f64
}

#[test]
fn toml_sets_the_mix_and_flags_override_it() {
    let file = read(TOML, |_| {}).unwrap();
    assert_eq!((file.rows(), file.spec().value_size), (1_000, Some(1_024)));
    assert_eq!(kinds(&file), [500, 1_000, 500]);

    let flags = read(TOML, |spec| {
        spec.rows = Some(700);
        spec.value_size = Some(9);
        spec.rand.rand_type = Some(RandType::Uniform);
    })
    .unwrap();
    assert_eq!((flags.rows(), flags.spec().value_size), (700, Some(9)));
    assert!(hottest_share(&flags) < 0.01 && hottest_share(&file) > 0.2);
}

#[test]
fn untidy_files_read_as_the_clean_one() {
    for text in [TOML, YCSB] {
        let clean = read(text, |_| {}).unwrap();
        for bytes in as_saved(text) {
            let untidy = read(bytes, |_| {}).unwrap();
            assert!(ops(&clean).eq(ops(&untidy)) && untidy.warnings().is_empty());
            assert_eq!(clean.digest(), untidy.digest());
        }
    }
    let java = "My test\n! note\nrecordcount : 5\nrecordcount 10\\\n  00\n\
        OperationCount = \"2000\"; # enough\nrequestdistribution=Zipfian\n";
    assert!(ops(&read(java, |_| {}).unwrap()).eq(ops(&ycsb(""))));
}

#[test]
fn bad_files_name_the_line_and_the_cause() {
    let files = [
        ("rows = 1\n\nevnts = 2\n", "line 3: unknown field `evnts`; did you mean `events`?"),
        ("[mix]\nput = 1\nupdte = 2\n", "line 3: unknown field `updte`; did you mean `update`?"),
        ("[mxi]\nput = 1\n", "line 1: unknown table `mxi`; did you mean `mix`?"),
        ("[mix]\nput = 1\nrows = 2\n", "line 3: rows: this field belongs above"),
        ("[mix]\nput = -1\n", "line 2: put: must be a number from 0"),
        ("[mix]\nput = nan\n", "line 2: put: must be a number from 0"),
        ("[mix]\nput = 1\nPUT = 2\n", "given twice"),
        ("rand-type = \"zipf\"\n", "did you mean `zipfian`?"),
        ("rand-pareto-h = 0\n", "line 1: rand-pareto-h must be above 0"),
        ("format = 2\nnew = 1\n", "line 1: format: this release reads format 1"),
        ("My mix\n[mix]\nput = 1\n", "line 1: `My mix` is not TOML"),
        ("", "no operation has a weight"),
        ("rows = 10\n[mix]\ndelete = 1\n", "no row left to delete after 10 of"),
        ("recordcount=ten\n", "line 1: recordcount: `ten` is not a number"),
        ("recordcount=1\nreadproportion=0,5\n", "line 2: readproportion"),
        ("workload=site.ycsb.workloads.RestWorkload\n", "only CoreWorkload"),
        ("operationcount=5\n", "raise --rows"),
    ];
    for (text, message) in files {
        assert_refused(read(text, |_| {}), message);
    }
    assert_refused(read("#\n".repeat(1 << 20), |_| {}), "limit of 1 MiB");
}

#[test]
fn deletes_may_take_every_row() {
    let workload = read("rows = 50\nevents = 50\n[mix]\ndelete = 1\n", |_| {}).unwrap();
    assert_eq!((workload.max_events(), workload.rows_after(50).count()), (50, 0));
}

#[test]
fn ycsb_defaults_fill_the_gaps() {
    assert_eq!(ycsb("").spec().value_size, Some(1_000));
    assert_eq!(kinds(&ycsb("")), [0, 1_900, 100]);
    assert_eq!(kinds(&ycsb("insertproportion=1")), [1_000, 950, 50]);
}

#[test]
fn ycsb_zipfian_is_the_scrambled_kind() {
    let share = hottest_share(&ycsb("operationcount=100000"));
    assert!((0.036..0.042).contains(&share), "{share}");
}

#[test]
fn every_ycsb_distribution_leaves_the_rows_it_promises() {
    for name in ["uniform", "zipfian", "latest", "hotspot", "sequential", "exponential"] {
        let workload = ycsb(&format!(
            "requestdistribution={name}\ninsertproportion=0.5\nreadmodifywriteproportion=0.5\n\
             scanproportion=0.5\nminscanlength=3\nmaxscanlength=5\n"
        ));
        model::check(&workload);
        let scans = |rows| ops(&workload).any(|op| op.action == Action::Scan { rows });
        assert_eq!([2, 3, 5, 6].map(scans), [false, true, true, false]);
    }
}

#[test]
fn ignored_ycsb_properties_are_warnings() {
    assert_eq!(
        ycsb("threadcount=8\nreadproportoin=1\ntable=t\n").warnings(),
        [
            "YCSB property `threadcount` on line 6 is ignored; use --threads",
            "YCSB property `readproportoin` on line 7 is ignored; did you mean `readproportion`?",
            "YCSB property `table` on line 8 is ignored",
        ]
    );
}
