//! The commands and the report that sysbench's users know.

use crate::support::{Desk, assert_refused, bench, outputs, run, stdout};

const TAIL: &str = "run --protocol olc --workload tail --cores 2";

#[test]
fn its_names_for_our_flags_work_in_run_and_sweep() {
    let flags = "--protocol olc --simulate --workload=oltp_point_select --table_size=1_00 \
        --tables=1 --num-threads=2 --max_requests=50 --max-time=1 --rand_seed=7 --range-size=5";
    let desk = Desk::new();
    desk.run(&format!("sweep {flags} --table-size 100,200 --out out"), 0);
    let swept = desk.results("out");
    let result = run(flags);
    assert_eq!([result.tree.rows, result.events, result.config.seed], [100, 50, 7]);
    assert_eq!((result.config.workload.as_str(), result.config.threads), ("oltp-point-select", 2));
    assert!(swept.iter().any(|it| it.config.key() == result.config.key()));
    assert!(swept.iter().any(|it| it.tree.rows == 200));
}

#[test]
fn its_scripts_run_their_statements() {
    for (script, rows, due) in [
        ("oltp_insert", 0, [200, 0, 200, 0]),
        ("oltp_insert", 100, [300, 0, 200, 0]),
        ("oltp_point_select", 100, [100, 200, 0, 0]),
        ("oltp_update_non_index", 100, [100, 0, 200, 0]),
        ("oltp_write_only", 100, [100, 0, 600, 200]),
    ] {
        let size = format!("--table-size {rows} --events 200 --record-cap 8");
        let result = run(&format!("--protocol blink --cores 4 --workload {script} {size}"));
        let [gets, puts, deletes] = ["gets", "puts", "deletes"].map(|name| result.counters[name]);
        assert_eq!([result.tree.rows, gets, puts, deletes], due, "{script}");
        assert!(result.verified);
    }
}

#[test]
fn what_we_lack_is_named_and_nothing_alike_is_suggested() {
    for (words, message) in [
        ("run --tables 8", "one table"),
        ("run --mysql_user=root", "no database server"),
        ("sweep --point-selects 5", "statements are fixed"),
        ("run --histogram=on", "HdrHistogram log"),
        ("run --workload oltp_delete --range 5", "only delete from a table"),
        ("sweep --workload bulk_insert", "many rows in one statement"),
        ("run --workload /lua/oltp_insert.lua", "give --workload oltp-insert"),
        ("oltp_insert run", "`bench run --workload oltp-insert`"),
        ("run prepare", "loads its own table"),
    ] {
        let (_, err) = outputs(&mut bench(&format!("{words} --protocol olc")), 2);
        let suggests = err.contains("did you mean") || err.contains("similar");
        assert!(err.contains(message) && !suggests, "{words}: {err}");
    }
}

#[test]
fn a_list_given_to_run_points_to_sweep() {
    for list in ["--protocol olc,blink", "--workload tail,random", "--threads 1,2"] {
        assert_refused(&mut bench(&format!("{TAIL} {list}")), "`bench sweep");
    }
}

#[test]
fn percentile_zero_turns_them_off() {
    let flags = format!("{TAIL} --events 1k --report-interval 50us --percentile 0");
    let text = stdout(&flags);
    assert!(text.contains("max ") && !text.contains("P95") && !text.contains("P0"), "{text}");
    let report = stdout(&format!("{flags} --format sysbench"));
    assert!(report.contains("percentile stats:               disabled\n"), "{report}");
    assert!(report.contains("lat (ms,0%): 0.00 ") && !report.contains("th percentile"));
}

#[test]
fn only_intervals_that_passed_are_printed() {
    let lines =
        |flags| stdout(&format!("{TAIL} --format sysbench {flags}")).matches("thds").count();
    assert_eq!(lines("--events 100 --report-interval 1"), 0);
    assert_eq!(lines("--time 280us --report-interval 100us"), 2);
    assert_eq!(lines("--time 300us --report-interval 100us"), 3);
}

#[test]
fn the_queue_grows_by_the_arrivals_that_are_not_served() {
    let report = |rate| {
        stdout(&format!("{TAIL} --format sysbench --time 200us --report-interval 100us {rate}"))
    };
    let after = |report: &str, label| -> f64 {
        let (_, rest) = report.split_once(label).unwrap_or_else(|| panic!("{label}: {report}"));
        rest.split([' ', ',', '\n']).find(|word| !word.is_empty()).unwrap().parse().unwrap()
    };
    assert!(!report("").contains("queue length"));
    assert_eq!(after(&report("--rate 10k"), "[ 0.0002s ] queue length:"), 0.0);
    let flooded = report("--rate 100M");
    let arrived = after(&flooded, "[ 0.0002s ] queue length:") + after(&flooded, "of events:");
    assert!((19_500.0..20_500.0).contains(&arrived), "{flooded}");
    assert_eq!(after(&flooded, "concurrency:"), 2.0);
}
