//! Which real CPUs the threads get.
#![cfg(target_os = "linux")]

use std::process::Stdio;

use smo_results::{Doubt, RunResult};
use smo_runtime::Cpus;

use crate::support::{assert_refused, bench};

const RUN: &str = "run --protocol blink --workload point-select --rows 1k --repeat 1 --format json";

/// The CPUs that each worker may use, once both have run for a while.
fn affinities(flags: &str) -> Vec<String> {
    let mut command = bench(&format!("{RUN} --time 60 --threads 2 {flags}"));
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let tasks = format!("/proc/{}/task", child.id());
    let field = |status: &str, name: &str| {
        status.lines().find_map(|line| line.strip_prefix(name)).map(|it| it.trim().to_owned())
    };
    let seen = loop {
        assert!(child.try_wait().unwrap().is_none(), "it ended before its threads were seen");
        let files = std::fs::read_dir(&tasks).unwrap().map(|it| it.unwrap().path().join("status"));
        let statuses: Vec<_> = files.filter_map(|it| std::fs::read_to_string(it).ok()).collect();
        let named = |name: &str| statuses.iter().find(|it| field(it, "Name:").unwrap() == name);
        let all: Option<Vec<_>> = ["worker 0", "worker 1"].into_iter().map(named).collect();
        // A thread is placed before it works, and a busy one is preempted sooner or later.
        let has_worked = |it: &&String| {
            field(it, "nonvoluntary_ctxt_switches:").unwrap().parse::<u64>().unwrap() > 3
        };
        if let Some(all) = all.filter(|all| all.iter().all(has_worked)) {
            break all.iter().map(|it| field(it, "Cpus_allowed_list:").unwrap()).collect();
        }
        std::thread::sleep(std::time::Duration::from_millis(5));
    };
    child.kill().unwrap();
    child.wait().unwrap();
    seen
}

#[test]
fn workers_go_to_the_cpus_named_in_that_order() {
    let [first, .., last] = Cpus::allowed().pin_to[..] else { return };
    assert_eq!(
        affinities(&format!("--cpus {last},{first}")),
        [last, first].map(|it| it.to_string())
    );
    assert_eq!(
        affinities(&format!("--cpus {last} --pin off")),
        [last, last].map(|it| it.to_string())
    );
    assert!(affinities("--pin off").iter().all(|list| list.contains([',', '-'])));
}

#[test]
fn two_runs_on_one_cpu_warn_of_each_other() {
    let cpu = Cpus::allowed().pin_to[0];
    let start = |()| {
        let mut command = bench(&format!("{RUN} --threads 1 --time 1 --cpus {cpu}"));
        command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap()
    };
    for child in [(); 2].map(start) {
        let result: RunResult =
            serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap();
        let is_told = std::path::Path::new("/proc/thread-self/schedstat").exists();
        assert_eq!(
            result.warning_kinds.contains(&Doubt::SharedCpu),
            is_told,
            "{:?}",
            result.warnings
        );
    }
}

#[test]
fn cpus_that_cannot_be_used_are_refused() {
    let cpu = Cpus::allowed().pin_to[0];
    for (flags, message) in [
        ("--cpus 0-99999999999", "may not use; choose among"),
        (&format!("--cpus {cpu},{cpu}"), "twice"),
        ("--cpus first", "such as 0-7,16"),
        ("--cpus 0 --simulate", "for real threads"),
    ] {
        assert_refused(&mut bench(&format!("{RUN} {flags}")), message);
    }
}
