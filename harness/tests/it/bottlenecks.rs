//! The account of the workers' time, and each diagnosis with and without its cause.

use smo_results::RunResult;

use crate::support::run;

const LOADED: &str = "--simulate --page-size 4KiB --rows 50k --warmup-events 4k";

fn accounted(flags: &str) -> RunResult {
    let result = run(flags);
    let time = result.time_ns.unwrap();
    assert_eq!(time.parts().iter().map(|(_, ns)| ns).sum::<u64>(), result.thread_ns, "{flags}");
    assert_eq!(time.transfers.is_some(), result.simulated);
    if result.simulated {
        // No reading had to be cut to fit.
        assert_eq!(time.waiting, result.wait_ns.values().sum::<u64>(), "{flags}");
        assert_eq!(time.transfers, Some(result.transfer_ns.values().sum()), "{flags}");
    }
    result
}

/// Checks that `diagnosis` is made, and that `cure` alone ends it and raises the TPS.
#[track_caller]
fn assert_cured(flags: &str, diagnosis: &str, cure: &str) {
    let ill = accounted(flags);
    assert!(ill.bottleneck.contains(diagnosis), "{}", ill.bottleneck);
    let cured = accounted(&format!("{flags} {cure}"));
    assert!(!cured.bottleneck.contains(diagnosis), "{}", cured.bottleneck);
    assert!(cured.tps > 1.2 * ill.tps, "{} against {}", cured.tps, ill.tps);
}

/// The default machine with these constants changed.
fn machine(changes: &str) -> tempfile::NamedTempFile {
    let file = tempfile::Builder::new().suffix(".toml").tempfile().unwrap();
    std::fs::write(&file, format!("format = 1\nname = \"changed\"\nbase = \"epyc-64\"\n{changes}"))
        .unwrap();
    file
}

#[test]
fn a_latchs_cache_line_stops_being_the_limit_when_dies_are_near() {
    let near = machine("[transfer]\nsame_complex_ns = 2\nsame_die_ns = 2\nsame_socket_ns = 2\n");
    let flags = format!(
        "{LOADED} --protocol blink --workload point-select --threads 32 --batch 16 --events 8k"
    );
    let cure = format!("--machine {}", near.path().display());
    assert_cured(&flags, "the index latch's cache line moves between dies", &cure);
}

#[test]
fn the_counter_stops_being_the_limit_with_batches() {
    let flags =
        format!("{LOADED} --protocol olc --workload point-select --threads 32 --events 30k");
    assert_cured(&flags, "the harness's shared counter", "--batch 16");
}

#[test]
fn waits_for_a_leaf_end_when_the_inserts_are_spread() {
    let flags = format!("{LOADED} --protocol blink --workload tail --threads 32 --events 3k");
    assert_cured(&flags, "wait for the latches of leaves", "--workload many-tails --tails 1k");
}

#[test]
fn waits_for_the_log_end_without_one() {
    let flags =
        format!("{LOADED} --protocol olc --workload random --threads 8 --events 2k --log fsync");
    assert_cured(&flags, "wait for the log", "--log off");
}

#[test]
fn workers_are_idle_in_a_run_that_fills_few_buffers() {
    let flags = "--simulate --protocol olc-buffered --threads 16 --page-size 4KiB --events 2k";
    assert_cured(flags, "nothing left to do", "--events 32k");
}

#[test]
fn workers_are_idle_for_want_of_arrivals_or_of_cores() {
    let flags = format!("{LOADED} --protocol olc --workload point-select --threads 8 --events 8k");
    assert_cured(&format!("{flags} --rate 500k"), "wait for transactions to arrive", "--rate 0");
    assert_cured(&format!("{flags} --cores 2"), "8 threads take turns on 2 cores", "--cores 8");
}

#[test]
fn one_thread_is_limited_by_its_work() {
    let result =
        accounted(&format!("{LOADED} --protocol olc --workload random --threads 1 --events 2k"));
    assert!(result.bottleneck.contains("the operations themselves"), "{}", result.bottleneck);
    let time = result.time_ns.unwrap();
    assert_eq!([time.waiting, time.waking, time.transfers.unwrap()], [0; 3]);
}

#[test]
fn only_sleepers_are_woken_and_only_optimists_fail() {
    let share = |flags: &str| {
        let result =
            accounted(&format!("{LOADED} --workload tail --threads 8 --events 3k {flags}"));
        let time = result.time_ns.unwrap();
        [time.waking, time.failed_attempts].map(|ns| ns as f64 / result.thread_ns as f64)
    };
    let [waking, failed] = share("--protocol classic --threads 32");
    assert!(waking > 0.01 && failed == 0.0, "{waking} {failed}");
    let [waking, failed] = share("--protocol olc --wait spin");
    assert!(waking == 0.0 && failed > 0.1, "{waking} {failed}");
}

#[test]
fn real_threads_account_for_all_their_time_too() {
    for flags in ["--threads 1", "--threads 16", "--threads 2 --rate 50k"] {
        accounted(&format!("--protocol olc --workload tail --events 5k {flags}"));
    }
}
