//! The steady defaults, the warm-up, and the spread of repeats.

use smo_results::{Doubt, RunResult, Setting};

use crate::support::{assert_refused, bench, result_of, run, warns};

/// Few threads keep a default run short.
const SMALL: &str = "--page-size 4KiB --threads 4";

/// The flags that a result's settings stand for.
fn flags_of(result: &RunResult) -> String {
    let flag = |(name, value): (String, Setting)| format!("--{} {value}", name.replace('_', "-"));
    result.config.identity().into_iter().map(flag).collect::<Vec<_>>().join(" ")
}

fn count(result: &RunResult, setting: &str) -> Option<u64> {
    Some(result.config.settings.get(setting)?.as_number()? as u64)
}

#[test]
fn a_default_run_is_steady_and_its_settings_make_it_again() {
    let result = run(&format!("--simulate --protocol blink --workload random {SMALL}"));
    assert_eq!((result.steady, result.tree.height), (Some(true), 3));
    assert!(count(&result, "batch") > Some(1));
    let before = ["rows", "warmup_events"].map(|name| count(&result, name).unwrap());
    assert_eq!(result.tree.rows, before[0] + before[1] + result.events);
    // In a steady state, a split comes once in as many inserts as a leaf has rows.
    let rows_a_leaf = result.tree.rows as f64 / result.tree.leaf_pages as f64;
    let inserts_a_split = result.events as f64 / result.counters["leaf_splits"] as f64;
    assert!((inserts_a_split / rows_a_leaf - 1.0).abs() < 0.15, "{inserts_a_split} {rows_a_leaf}");

    let again = run(&flags_of(&result));
    assert_eq!((again.tps, again.tree), (result.tps, result.tree));
}

#[test]
fn real_and_simulated_cores_start_from_the_same_tree() {
    let flags = format!("--protocol null --workload tail {SMALL}");
    let [native, simulated] = ["", "--simulate"].map(|mode| run(&format!("{flags} {mode}")));
    for setting in ["rows", "warmup_events", "batch"] {
        assert_eq!(count(&native, setting), count(&simulated, setting));
    }
    assert_eq!((count(&native, "rows"), count(&native, "batch")), (Some(1_000_000), Some(1)));
}

#[test]
fn a_size_on_the_command_line_turns_the_steady_defaults_off() {
    for size in ["--rows 0", "--events 100k", "--time 1 --events 100k"] {
        let flags = format!("run --simulate --protocol null --workload random --threads 2 {size}");
        let result = result_of(&mut bench(&flags));
        let settings = ["rows", "events", "batch", "repeat", "warmup_events", "fill"];
        let released = [Some(0), Some(100_000), Some(1), Some(1), None, None];
        assert_eq!(settings.map(|name| count(&result, name)), released, "{size}");
    }
}

#[test]
fn a_command_that_cannot_be_steady_still_runs_and_says_why() {
    let result = run("--simulate --protocol null --workload many-tails --key-size 4 --tails 20k");
    assert!(result.warning_kinds.contains(&Doubt::ShortDefault), "{:?}", result.warnings);
    assert_eq!(count(&result, "rows"), Some(0));
}

#[test]
fn a_counted_warm_up_gives_every_protocol_the_same_rows_and_a_timed_one_is_doubted() {
    let flags = "--simulate --threads 8 --workload tail --events 1k";
    let rows = |warmup: &str| {
        ["classic", "olc-adaptive"].map(|protocol| {
            let result = run(&format!("{flags} --protocol {protocol} {warmup}"));
            (result.tree.rows, warns(&result, "use --warmup-events"))
        })
    };
    assert_eq!(rows("--warmup-events 3k"), [(4000, false); 2]);
    let [slow, fast] = rows("--warmup-time 2ms");
    assert!(slow.1 && fast.1 && fast.0 > 2 * slow.0, "{slow:?} {fast:?}");

    let both = format!("run {flags} --protocol olc --warmup-events 5 --warmup-time 1");
    assert_refused(&mut bench(&both), "not both");
    let too_few = "run --protocol olc --rows 600 --events 50 --warmup-events 60";
    assert_refused(&mut bench(too_few), "lower --warmup-events");
}

#[test]
fn a_run_of_start_up_says_so_and_the_flags_that_it_names_mend_it() {
    const RANDOM: &str = "--simulate --workload random --page-size 4KiB --threads 8 --rows 50k";
    for (flags, symptom) in [
        ("--protocol olc --events 2k", "above its first half's"),
        ("--protocol olc --fill 50 --warmup-events 5k --events 10k", "yet 0 split"),
        ("--protocol olc --time 300us --warmup-time 1us", "above its first half's"),
    ] {
        let short = run(&format!("{RANDOM} {flags}"));
        assert!(short.steady == Some(false) && warns(&short, symptom), "{:?}", short.warnings);
        let warning = short.warnings.iter().find(|it| it.contains("not steady")).unwrap();
        let (_, mend) = warning.split_once(" add: ").unwrap();
        let mended = run(&format!("{RANDOM} {flags} {mend}"));
        assert_eq!(mended.steady, Some(true), "{mend}: {:?}", mended.warnings);
    }
}

/// A few workers flush at an even pace from start to end, and twice the events would keep twice as
/// many busy.
#[test]
fn a_run_that_fills_too_few_buffers_is_not_steady() {
    let result = run(
        "--simulate --protocol olc-buffered --workload random --threads 32 --rows 100k --events 8k",
    );
    assert_eq!(result.steady, Some(false));
}

/// A third of these writes are in buffers at any time, and the run's only true drift is its idle end.
#[test]
fn a_backlog_is_no_drift() {
    let result =
        run("--simulate --protocol olc-buffered --threads 8 --page-size 4KiB --value-size 600 \
         --warmup-events 1k --events 24k --batch 16");
    let half = result.timeline.iter().filter(|it| it.end_ns <= result.elapsed_ns / 2);
    assert!(half.map(|it| it.events).sum::<u64>() > result.events * 6 / 10);
    let idle = result.time_ns.unwrap().idle as f64 / result.thread_ns as f64;
    assert!((result.metrics["drift"] + idle).abs() < 0.03, "{:?} {idle}", result.metrics);
}

#[test]
fn simulated_repeats_differ_and_the_whole_is_repeatable() {
    let flags = "--simulate --protocol blink --workload tail --threads 16 --events 3k";
    let [first, second] = [(); 2].map(|()| run(&format!("{flags} --repeat 3")));
    assert_eq!((&first.repeats, first.tps_interval), (&second.repeats, second.tps_interval));
    let tps: Vec<_> = first.repeats.iter().map(|repeat| repeat.tps).collect();
    assert!(tps[0] != tps[1] && tps[1] != tps[2] && tps[0] != tps[2], "{tps:?}");
    let interval = first.tps_interval.unwrap();
    assert!(tps.iter().all(|tps| (interval.low..interval.high).contains(tps)));

    let alone = run(flags);
    assert_eq!((alone.tps, alone.tps_interval), (tps[0], None));
}
