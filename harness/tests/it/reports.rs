//! What a run prints, in each format.

use smo_results::RunResult;

use crate::support::{bench, outputs, result_of, run, stdout, warns};

#[test]
fn a_simulated_report_reads_well() {
    let text = stdout("run --protocol classic --cores 8 --events 2000 --percentile 99.9,50");
    // Times follow the machine profile, which other tests pin, and so does the order of the waits.
    let timed = |line: &str| ["TPS", "latency", "waiting"].iter().any(|it| line.contains(it));
    let mask = |line: &str| match line.split_once("waiting  index") {
        Some((indent, _)) => format!("{indent}waiting  index …"),
        None if line.starts_with("  time ") => "  time     …".into(),
        None if line.starts_with("  limit ") => line.split(':').next().unwrap().to_owned(),
        None if timed(line) => line.split(' ').map(mask_time).collect::<Vec<_>>().join(" "),
        None => line.split(';').next().unwrap().to_owned(),
    };
    insta::assert_snapshot!(text.lines().map(mask).collect::<Vec<_>>().join("\n"), @r"
    classic, near-split, 8 threads on 8 simulated cores of epyc-64, 2,000 transactions

      TPS      # simulated   (in # _s)
      latency  avg # _s   P50 # _s   P99.9 # _s   max # _s
      splits   2,000 leaf, 3 inner
      time     …
      waiting  index …
      limit    workers wait for the index latch
      verified 14,500 rows, height 3, leaves 55% full
    ");
}

fn mask_time(word: &str) -> &str {
    match word {
        "ns" | "µs" | "ms" => "_s",
        "µs)" | "ms)" => "_s)",
        _ if word.starts_with(|c: char| c.is_ascii_digit()) => "#",
        _ => word,
    }
}

#[test]
fn a_simulation_repeats_to_the_last_digit() {
    let figures = |seed: u32| {
        let flags = "--protocol blink --workload churn --rows 500 --events 3000 --cores 8";
        let mut result = run(&format!("{flags} --seed {seed}"));
        result.date.clear();
        result
    };
    let first = figures(1);
    assert!(first.simulated && first.config.threads == 8 && first.machine.name == "epyc-64");
    assert_eq!(first, figures(1));
    assert_ne!(first.tps, figures(2).tps);
}

#[test]
fn a_results_config_runs_it_again() {
    let first = run("--protocol blink:allocator=off --workload random --reads 25 --rows 100 \
                     --time 1ms --warmup-time 100us --batch 2 --wait yield --record-cap 9 \
                     --machine xeon-2s --cores 3 --layout dense --key-size 4 --seed 7");
    let settings = first.config.identity().into_iter();
    let flags = settings.map(|(name, value)| format!("--{}={value}", name.replace('_', "-")));
    let again = result_of(bench("run").args(flags));
    assert_eq!((again.config, again.tps, again.tree), (first.config, first.tps, first.tree));
}

#[test]
fn json_has_the_promised_fields_and_the_median_repeat() {
    let text = stdout("run --protocol polar --events 200 --format json");
    let json: serde_json::Value = serde_json::from_str(&text).unwrap();
    for (object, fields) in [
        ("config", "protocol workload threads layout seed rows events page_size wait repeat"),
        ("latency_ns", "min avg p50 p95 p99 p999 max"),
        ("counters", "leaf_splits inner_splits merges descents restarts right_moves"),
        ("wait_ns", "index space root inner leaf page_pool log"),
        ("tree", "rows height leaf_pages inner_pages leaf_fill key_sum leaf_fingerprint"),
    ] {
        fields.split(' ').for_each(|field| assert!(!json[object][field].is_null(), "{field}"));
    }
    let result: RunResult = serde_json::from_str(&text).unwrap();
    let mut each: Vec<f64> = result.repeats.iter().map(|repeat| repeat.tps).collect();
    each.sort_by(f64::total_cmp);
    assert_eq!((each.len(), each[2]), (5, result.tps));
    assert_eq!(result.command, "bench run --protocol polar --events 200 --format json");
}

#[test]
fn crowded_cores_are_a_warning_in_every_format() {
    for format in ["text", "json", "csv"] {
        let flags =
            format!("run --protocol olc --events 9 --repeat 1 --threads 1024 --format {format}");
        let (out, err) = outputs(&mut bench(&flags), 0);
        assert!(err.contains("warning: 1,024 threads share"), "{err}");
        assert_eq!(out.contains("1,024 threads share"), format != "text");
    }
}

#[test]
fn a_low_classic_tree_is_remarked_on() {
    let remarked = |flags: &str| warns(&run(&format!("{flags} --threads 1")), "X-latches the root");
    assert!(remarked("--protocol classic --events 100"));
    assert!(!remarked("--protocol classic --events 100 --record-cap 5"));
    assert!(!remarked("--protocol blink --events 100"));
}

#[cfg(target_os = "linux")]
#[test]
fn only_the_allowed_cpus_are_used() {
    let cpu = smo_runtime::Cpus::allowed().pin_to.pop().unwrap().to_string();
    let mut command = std::process::Command::new("taskset");
    command.args(["-c", &cpu, env!("CARGO_BIN_EXE_bench"), "run", "--protocol=olc", "--events=9"]);
    let result = result_of(&mut command);
    assert_eq!((result.machine.cores, result.config.threads), (1, 1));
}

#[test]
fn the_list_names_all_that_run_takes() {
    let all = stdout("list");
    for name in ["olc-buffered", ":allocator=on|off", "near-split", "threadripper-2950x"] {
        assert!(all.contains(name), "{name} is not in {all}");
    }
    assert!(!stdout("list machines").contains("blink"));

    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, stdout("list --machine xeon-2s")).unwrap();
    let flags = "run --protocol olc --events 200 --cores 4 --machine";
    let copy = file.path().as_os_str();
    let built_in = "xeon-2s".as_ref();
    let [copy, built_in] = [copy, built_in].map(|machine| result_of(bench(flags).arg(machine)).tps);
    assert_eq!(copy, built_in);
}
