//! `bench verify`: the protocols pass, and every planted fault is caught.

use serde_json::Value;

use crate::support::{assert_refused, bench, outputs, stdout};

/// Each fault, and the checks that may be the first to catch it.
const PLANTED: &[(&str, &[&str])] = &[
    ("blind-validation", &["linearizability", "scan", "final rows", "structure", "panic"]),
    ("eager-writer", &["linearizability", "scan", "panic"]),
    ("lost-wake-up", &["deadlock"]),
    ("stale-left-link", &["structure"]),
    ("early-free", &["linearizability", "scan", "final rows", "structure", "panic"]),
    ("leaked-page", &["structure"]),
    ("missing-fence", &["linearizability", "scan"]),
    ("forgotten-redo", &["lost commit"]),
    ("dirty-eviction", &["linearizability", "scan", "final rows", "structure", "panic"]),
    ("page-before-log", &["recovery"]),
    ("reused-frame", &["linearizability", "scan", "final rows", "structure", "panic", "deadlock"]),
    (
        "ignored-pin",
        &["linearizability", "scan", "final rows", "structure", "panic", "deadlock", "latch order"],
    ),
    ("skipped-scan-key", &["scan"]),
    ("stale-cache", &["linearizability"]),
    ("inverted-order", &["latch order"]),
    // A latch taken out of order is reported once it is held, and may deadlock before that.
    ("upward-latch", &["latch order", "deadlock"]),
    ("leftward-latch", &["latch order"]),
    ("kept-latch", &["latch order"]),
    ("endless-retry", &["livelock"]),
    ("lost-update", &["transfers"]),
    ("split-commit", &["transfers"]),
];

/// The verdicts of a command that must exit with `code`.
#[track_caller]
fn verdicts(command: &str, code: i32) -> Vec<Value> {
    let (out, _) = outputs(&mut bench(&format!("{command} --format json")), code);
    let report: Value = serde_json::from_str(&out).unwrap();
    assert_eq!((&report["format"], &report["verified"]), (&1.into(), &(code == 0).into()));
    report["verdicts"].as_array().unwrap().clone()
}

#[test]
fn every_protocol_passes_and_takes_its_rare_paths() {
    let verdicts = verdicts("verify --schedules 300 --transfers 0", 0);
    let everyone = "leaf_splits inner_splits merges root_raises root_shrinks pages_reused emptied \
                    page_reads evictions";
    for (protocol, paths) in [
        ("classic", "sibling_inserts full_store"),
        ("classic:allocator=on", "sibling_inserts"),
        ("polar", "right_moves overlapping_splits"),
        ("blink", "right_moves blocked_splits empty_pool stale_parents dead_pages"),
        ("blink:allocator=off", "overlapping_splits"),
        ("olc", "restarts"),
        ("olc-buffered", "buffer_flushes recycled_buffers"),
        ("olc-buffered:flush=bulk", "buffer_flushes recycled_buffers"),
        ("olc-buffered:search=all", "buffer_flushes recycled_buffers"),
        ("optiql", "restarts"),
        ("blink-olc", "right_moves dead_pages blocked_splits combined_writes returned_writes"),
        ("blink-olc:combine=off", "restarts right_moves dead_pages"),
        ("olc-adaptive", "mode_switches buffer_flushes recycled_buffers"),
    ] {
        let verdict = verdicts.iter().find(|it| it["protocol"] == protocol).expect(protocol);
        assert_eq!(verdict["trials"], 300);
        assert_eq!(verdict["paths"]["emptied_but_tall"]["trials"], 0, "{protocol}");
        for path in everyone.split(' ').chain(paths.split(' ')) {
            assert!(verdict["paths"][path]["trials"].as_u64() > Some(0), "{protocol}: {path}");
        }
    }
}

/// This cut leaves a whole page at the end of a file that lacks its last sectors of zeros.
#[test]
fn a_buffer_pool_recovers_a_page_that_was_cut_short_of_its_zeros() {
    verdicts("verify --protocol blink --seed 923 --schedules 0 --crashes 1", 0);
}

/// A direct write must not land behind a flush. Only one schedule in some hundreds tests that.
#[test]
fn olc_adaptive_calls_off_a_direct_write_that_was_delayed() {
    verdicts("verify --protocol olc-adaptive --schedules 2000 --transfers 0", 0);
}

#[test]
fn each_planted_fault_is_caught_and_its_command_replays_it() {
    for (fault, checks) in PLANTED {
        let found = verdicts(&format!("verify --plant {fault} --schedules 50k"), 1).remove(0);
        let failure = &found["failure"];
        assert!(checks.contains(&failure["check"].as_str().unwrap()), "{fault}: {failure:#}");
        let replay = failure["replay"].as_str().unwrap().strip_prefix("bench ").unwrap();
        let again = verdicts(replay, 1).remove(0);
        assert_eq!((&again["failure"], &again["trials"]), (failure, &1.into()), "{fault}");
        // The fault is to blame, and not the schedule.
        verdicts(replay.split(" --plant").next().unwrap(), 0);
    }
}

#[test]
fn every_protocol_passes_on_real_threads() {
    let verdicts = verdicts("verify --native --schedules 10", 0);
    let ran = |kind: &str, path: &str| {
        let of_kind = verdicts.iter().filter(|it| it["kind"] == kind);
        of_kind.filter(|it| it["paths"][path]["times"].as_u64() > Some(0)).count()
    };
    assert_eq!(ran("histories", "leaf_splits"), verdicts.len() / 2);
    assert!(ran("litmus", "put_then_get") > 0);
}

#[test]
fn real_threads_meet_a_planted_fault() {
    let found = verdicts("verify --native --plant skipped-scan-key --schedules 50k", 1).remove(0);
    assert_eq!(found["failure"]["check"], "scan");
    assert_refused(&mut bench("verify --native --plant early-free"), "needs simulated cores");
    assert_refused(&mut bench("verify --native --crashes 5"), "cannot be used with");
}

#[test]
fn a_failure_says_what_was_seen_and_how_to_replay_it() {
    let (out, err) = outputs(&mut bench("verify --plant skipped-scan-key --layout dense"), 1);
    assert!(out.starts_with("blink with skipped-scan-key planted: FAILED in simulated"), "{out}");
    assert!(out.contains("'s scan (time ") && out.contains(") saw no row"), "{out}");
    let flags = "--schedules 1 --layout dense --plant skipped-scan-key\n";
    assert!(err.contains("bench verify --protocol blink --seed ") && err.ends_with(flags), "{err}");
}

#[test]
fn a_fault_that_does_no_harm_is_a_warning() {
    let (out, err) =
        outputs(&mut bench("verify --plant early-free --protocol polar --schedules 5"), 0);
    assert!(out.contains("passed 5 simulated schedules") && err.contains("no trial met"));
}

#[test]
fn the_counts_do_not_depend_on_the_hosts_cores() {
    let paths = |cores| {
        let mut command = bench("verify --protocol olc,blink --schedules 60 --format json");
        let (out, _) = outputs(command.env("RAYON_NUM_THREADS", cores), 0);
        out.lines().filter(|line| !line.contains("cpu_second")).collect::<String>()
    };
    assert_eq!(paths("1"), paths("3"));
}

#[test]
fn bad_flags_are_refused() {
    assert_refused(&mut bench("verify --protocol blnk"), "blink");
    assert_refused(&mut bench("verify --plant erly-free"), "early-free");
    assert_refused(&mut bench("verify --schedules 0"), "nothing to verify");
    assert!(stdout("list faults").contains("skipped-scan-key"));
    stdout(&format!("verify --protocol olc --schedules 3 --seed {}", u64::MAX));
}
