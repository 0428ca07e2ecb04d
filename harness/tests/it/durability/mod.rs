//! `--log`, `--data-dir` and `bench recover`.

mod damage;
mod killed;
mod pool;
mod runs;
mod stash;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;
use smo_results::RunResult;

use crate::support::{bench, outputs, result_of};

/// Deep trees of few rows, whose files stay small.
const TINY: &str = "--page-size 4KiB --record-cap 4 --repeat 1";

fn run_command(dir: &Path, flags: &str) -> Command {
    let mut command = bench(&format!("run {TINY} {flags}"));
    command.arg("--data-dir").arg(dir);
    command
}

#[track_caller]
fn run_in(dir: &Path, flags: &str) -> RunResult {
    result_of(&mut run_command(dir, flags))
}

fn recover_command(dir: &Path) -> Command {
    let mut command = bench("recover --format json");
    command.arg(dir);
    command
}

#[track_caller]
fn recover(dir: &Path) -> Value {
    let report: Value = serde_json::from_str(&outputs(&mut recover_command(dir), 0).0).unwrap();
    assert_eq!(report["verified"], true);
    report
}

/// Each file's name and bytes.
fn contents(dir: &Path) -> BTreeMap<String, Vec<u8>> {
    let entries = fs::read_dir(dir).unwrap().map(Result::unwrap);
    entries
        .map(|it| (it.file_name().into_string().unwrap(), fs::read(it.path()).unwrap()))
        .collect()
}
