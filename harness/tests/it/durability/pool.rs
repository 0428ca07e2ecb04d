//! `--buffer-pool`: trees that are larger than their frames.

use std::os::unix::fs::FileExt;
use std::process::Stdio;
use std::time::Duration;

use tempfile::tempdir;

use super::*;
use crate::support::{assert_refused, run, stdout};

/// About 1,670 pages, over ten times the least pool of four threads.
const TREE: &str = "--rows 5000 --threads 4 --buffer-pool 10%";

#[test]
fn every_protocol_verifies_with_a_tree_ten_times_its_pool() {
    let all = "classic polar blink olc olc-buffered olc-adaptive optiql blink-olc";
    for (protocol, cores) in all.split(' ').flat_map(|it| [(it, ""), (it, "--simulate")]) {
        let result = result_of(&mut bench(&format!(
            "run {TINY} {TREE} --protocol {protocol} --workload churn --events 600 {cores}"
        )));
        let frames = result.metrics["pool_frames"];
        let [reads, evictions] = ["page_reads", "evictions"].map(|it| result.counters[it]);
        assert!(
            result.verified && (160.0..175.0).contains(&frames),
            "{protocol} {cores}: {frames}"
        );
        assert!(reads > 100 && evictions >= reads, "{protocol} {cores}: {reads}, {evictions}");
        assert!(result.metrics["hit_rate"] < 1.0 && result.wait_ns["disk"] > 0);
    }
}

#[test]
fn a_pool_of_the_whole_tree_reads_nothing_and_leaves_the_same_tree() {
    for workload in ["point-select --rows 100k", "oltp-read-only --rows 30k"] {
        let flags = format!(
            "--protocol olc --workload {workload} --events 200 --threads 1 --page-size 4KiB"
        );
        let [plain, pooled] =
            ["off", "100%"].map(|size| run(&format!("{flags} --buffer-pool {size}")));
        assert_eq!(
            (pooled.counters["page_reads"], pooled.metrics["hit_rate"]),
            (0, 1.0),
            "{workload}"
        );
        assert_eq!(pooled.tree, plain.tree);
        assert!(
            !plain.metrics.contains_key("hit_rate")
                && !plain.config.settings.contains_key("buffer_pool")
        );
    }
}

#[test]
fn threads_that_miss_one_page_make_one_read() {
    let flags = "--protocol olc --workload point-select --rows 400k --page-size 4KiB --simulate \
                 --rand-type hotspot --rand-hotspot-pct 1 --rand-hotspot-res 100 --buffer-pool 25%";
    let [alone, crowd] =
        [1, 32].map(|threads| run(&format!("{flags} --events 2k --threads {threads}")));
    assert!(alone.counters["page_reads"] > 10);
    assert_eq!(crowd.counters["page_reads"], alone.counters["page_reads"]);
}

#[test]
fn without_reading_ahead_classic_waits_for_the_disk_under_the_index_latch() {
    let [ahead, late, blink] = ["classic", "classic:prefetch=off", "blink"].map(|protocol| {
        run(&format!(
            "--protocol {protocol} --workload near-split --page-size 4KiB --value-size 800 --rows 16k \
             --events 600 --threads 8 --buffer-pool 10% --simulate"
        ))
    });
    let held = |result: &RunResult| result.metrics["disk_index_sx_ns"];
    assert!(
        held(&late) > 2.0 * held(&ahead) && late.tps < 0.7 * ahead.tps,
        "{} and {}",
        late.tps,
        ahead.tps
    );
    assert!(held(&blink) == 0.0 && blink.metrics["disk_index_s_ns"] > 0.0);
}

#[test]
fn a_cloud_volume_is_slower_to_read() {
    let flags = "--protocol olc --workload point-select --rows 200k --page-size 4KiB --events 300 \
                 --threads 1 --buffer-pool 10%";
    for (machine, read_ns) in [("epyc-64", 85e3), ("epyc-64-cloud", 500e3)] {
        let result = run(&format!("{flags} --machine {machine}"));
        let each = result.wait_ns["disk"] as f64 / result.counters["page_reads"] as f64;
        assert!((read_ns..1.1 * read_ns).contains(&each), "{machine}: {each}");
    }
}

#[test]
fn a_folder_recovers_in_the_runs_pool_or_in_any_other() {
    let flags = format!("{TREE} --protocol blink --workload random --events 1500 --log write");
    let trees = ["", "--buffer-pool 312KiB", "--buffer-pool 200%"].map(|size| {
        let dir = tempdir().unwrap();
        let result = run_in(dir.path(), &format!("{flags} --simulate"));
        let (out, _) = outputs(recover_command(dir.path()).args(size.split_whitespace()), 0);
        let report: Value = serde_json::from_str(&out).unwrap();
        assert!(report["replayed"]["records"].as_u64() > Some(0));
        assert_eq!(report["tree"], recover(dir.path())["tree"]);
        assert_eq!(report["tree"]["leaf_fingerprint"], result.tree.leaf_fingerprint);
        report["tree"].clone()
    });
    assert!(trees.iter().all(|tree| *tree == trees[0]));
}

#[test]
fn recovery_that_finds_damage_changes_nothing_though_its_pages_do_not_fit() {
    let dir = tempdir().unwrap();
    let flags =
        "--rows 5000 --threads 4 --protocol olc --workload point-update --events 3k --log write";
    run_in(dir.path(), flags);
    let data = fs::File::options().write(true).open(dir.path().join("data.smo")).unwrap();
    data.write_all_at(b"damage", 3 * 4096 + 100).unwrap();
    let before = contents(dir.path());
    assert_refused(
        recover_command(dir.path()).args(["--buffer-pool", "10%"]),
        "page 3 of data.smo",
    );
    assert!(contents(dir.path()) == before);
}

#[test]
fn a_full_disk_exits_3_with_the_page_and_the_folder_recovers() {
    // `ulimit -f` counts blocks of 512 bytes. The limit strikes in the load, and then in the run.
    for (blocks, log, loaded) in
        [(4_000, "write", false), (15_000, "write", true), (15_000, "off", true)]
    {
        let dir = tempdir().unwrap();
        let flags = format!("{TREE} --protocol polar --workload tail --events 100k --log {log}");
        let run = match log {
            "off" => bench(&format!("run {TINY} {flags}")),
            _ => run_command(dir.path(), &flags),
        };
        let mut limited = Command::new("sh");
        limited.args(["-c", &format!("ulimit -f {blocks}; exec \"$@\""), "sh"]);
        let (out, err) = outputs(limited.arg(run.get_program()).args(run.get_args()), 3);
        assert!(out.is_empty() && err.contains("cannot write"), "{err}");
        assert!(err.contains("error: page "), "{err}");
        if log == "write" {
            let rows = recover(dir.path())["tree"]["rows"].as_u64();
            assert_eq!(rows >= Some(5000), loaded, "{rows:?}");
        }
    }
}

#[test]
fn a_page_that_reads_back_wrong_exits_3_with_its_number() {
    let dir = tempdir().unwrap();
    let flags = format!("{TREE} --protocol olc --workload point-select --time 60 --log write");
    let mut run = run_command(dir.path(), &flags).stderr(Stdio::piped()).spawn().unwrap();
    let data = dir.path().join("data.smo");
    // The loaded tree is on disk once the control file has a checkpoint.
    let is_loaded = || {
        fs::read(dir.path().join("control.smo"))
            .is_ok_and(|it| it.get(24..32).is_some_and(|lsn| lsn != [0; 8]))
    };
    while !is_loaded() {
        assert!(run.try_wait().unwrap().is_none(), "the run has ended");
        std::thread::sleep(Duration::from_millis(5));
    }
    let file = fs::File::options().read(true).write(true).open(data).unwrap();
    let mut sound = [0; 6];
    file.read_exact_at(&mut sound, 500 * 4096 + 100).unwrap();
    file.write_all_at(b"damage", 500 * 4096 + 100).unwrap();
    let output = run.wait_with_output().unwrap();
    let err = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.code() == Some(3) && err.contains("page 500 fails its checksum"),
        "{err}"
    );

    file.write_all_at(&sound, 500 * 4096 + 100).unwrap();
    assert_eq!(recover(dir.path())["tree"]["rows"], 5000);
}

#[test]
fn a_pool_that_cannot_work_is_refused_with_the_least_size() {
    let flags =
        "run --protocol blink --workload random --threads 2 --events 10 --rows 10k --repeat 1";
    for (size, message) in [
        ("1MiB", "Give --buffer-pool 1472KiB or more"),
        ("50%", "Give --buffer-pool 1472KiB or more"),
        ("0%", "above 0%"),
        ("half", "such as 25%"),
        ("1000TiB", "lower --buffer-pool"),
    ] {
        assert_refused(&mut bench(&format!("{flags} --buffer-pool {size}")), message);
    }
    assert!(stdout(&format!("{flags} --buffer-pool 1472KiB")).contains("92 frames"));
}

#[test]
fn splits_do_not_queue_for_the_frames_of_a_pool_that_holds_the_tree() {
    let flags = "--protocol blink --workload near-split --page-size 4KiB --value-size 800 --rows 40k \
                 --warmup-events 1k --events 3k --batch 16 --threads 16 --simulate";
    let [plain, pooled] = ["off", "300%"].map(|size| run(&format!("{flags} --buffer-pool {size}")));
    assert!(
        pooled.wait_ns["disk"] == 0 && pooled.tps > 0.7 * plain.tps,
        "{} of {}",
        pooled.tps,
        plain.tps
    );
}
