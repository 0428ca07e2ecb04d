//! Users' own workloads, from the command line to a verified tree.

use std::fs;

use crate::support::{assert_refused, bench, result_of, run, warns};

const RUN: &str = "run --repeat 1 --threads 2 --protocol blink";

#[test]
fn a_csv_column_of_keys_is_inserted() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("orders.csv");
    fs::write(&path, "\u{feff}n;Order ID\r\n1;30\r\n2;1000\r\n3;30\r\n").unwrap();
    let result = result_of(bench(RUN).args(["--key-column", "order_id", "--keys"]).arg(&path));
    assert_eq!((result.events, result.tree.rows, result.tree.key_sum.as_str()), (3, 2, "1030"));

    fs::write(&path, "1\n2\n1.23E+18\n").unwrap();
    assert_refused(bench(RUN).arg("--keys").arg(&path), "line 3: `1.23E+18` was rounded");
}

#[test]
fn a_ycsb_file_runs_and_says_what_it_ignores() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("workload");
    let text = "recordcount=500\noperationcount=2000\ninsertproportion=1\nthreadcount=8\n";
    fs::write(&path, text).unwrap();
    let result = result_of(bench(RUN).arg("--workload").arg(&path));
    assert_eq!((result.events, result.tree.rows, result.verified), (2000, 1500, true));
    assert!(warns(&result, "`threadcount` on line 4 is ignored"));

    fs::write(&path, "recordcount=5\nfieldlength=1000\n").unwrap();
    assert_refused(bench(RUN).arg("--workload").arg(&path), "times fieldlength; give --value-size");
}

#[test]
fn a_toml_mix_runs_with_the_flags_that_override_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mix.toml");
    let text = "rows = 300\nevents = 9\n[mix]\nput = 3\nupdate = 3\ndelete = 2\nscan = 2\n";
    fs::write(&path, text).unwrap();
    let result = result_of(bench(RUN).args(["--events", "5k", "--workload"]).arg(&path));
    assert_eq!((result.tree.rows, result.counters["scans"], result.verified), (800, 1000, true));
}

#[test]
fn distribution_flags_reach_the_keys_and_the_record() {
    let result =
        run("--protocol olc --workload random --events 5k --key-range 1000 --rand-type Hotspot \
         --rand-hotspot-pct 1 --rand-hotspot-res 100");
    assert_eq!((result.tree.rows, result.tree.key_sum.as_str()), (10, "55"));
    assert_eq!(result.config.settings["rand_type"].to_string(), "hotspot");
}
