//! Ctrl-C, a closed pipe and a full disk end a run cleanly.
#![cfg(unix)]

use std::io::{BufRead, BufReader};
use std::process::{Child, ChildStdout, Command, Stdio};

use crate::support::bench;

/// A run of ten minutes, which has printed its first interval.
fn under_way(flags: &str) -> (Child, BufReader<ChildStdout>) {
    let long = "--workload point-select --rows 1000 --time 600 --report-interval 0.1";
    let mut command = bench(&format!("run --protocol blink {long} {flags}"));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut out = BufReader::new(child.stdout.take().unwrap());
    let mut line = String::new();
    out.read_line(&mut line).unwrap();
    assert!(line.starts_with("[ 100 ms ]"), "{line}");
    (child, out)
}

#[test]
fn ctrl_c_ends_the_run_with_no_figures() {
    for flags in ["--threads 4", "--rate 1"] {
        let (child, out) = under_way(flags);
        Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
        assert!(out.lines().all(|line| line.unwrap().starts_with('[')));
        let end = child.wait_with_output().unwrap();
        assert_eq!((end.status.code(), &*end.stderr), (Some(130), &b"interrupted\n"[..]));
    }
}

#[test]
fn a_closed_pipe_ends_the_run_in_silence() {
    let (child, out) = under_way("--threads 1");
    drop(out);
    let end = child.wait_with_output().unwrap();
    assert_eq!((end.status.code(), &*end.stderr), (Some(0), &b""[..]));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_exits_3() {
    let full = std::fs::File::create("/dev/full").unwrap();
    let (_, err) = crate::support::outputs(bench("run --protocol olc --events 9").stdout(full), 3);
    assert!(err.contains("cannot write the output"), "{err}");
}
