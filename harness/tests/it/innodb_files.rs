//! `bench run --save-ibd` and `bench inspect`, each checking the other. `.ci/mariadb` adds a server.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::tempdir;

use crate::support::{assert_refused, bench, outputs, result_of};

const SAVE: &str = "run --threads 4 --repeat 1 --page-size 4KiB --save-ibd t.ibd";
const KEYS_IN_ORDER: &str = "--protocol blink --threads 1 --keys keys.txt";

fn bench_in(dir: &Path, args: &str) -> Command {
    let mut command = bench(args);
    command.current_dir(dir);
    command
}

fn inspect(dir: &Path, code: i32) -> Value {
    serde_json::from_str(&outputs(&mut bench_in(dir, "inspect t.ibd --format json"), code).0)
        .unwrap()
}

/// Saves keys 1 to 300, and returns what the run prints.
fn save_small_tree(dir: &Path) -> String {
    let keys: Vec<String> = (1..=300).map(|key| key.to_string()).collect();
    fs::write(dir.join("keys.txt"), keys.join("\n")).unwrap();
    outputs(&mut bench_in(dir, &format!("{SAVE} {KEYS_IN_ORDER} --value-size 8")), 0).0
}

#[test]
fn the_file_holds_the_tree_of_the_reported_repeat() {
    let dir = tempdir().unwrap();
    for protocol in ["classic", "polar --repeat 3", "blink --simulate", "olc --key-size 40"] {
        let flags =
            format!("{SAVE} --workload random --rows 500 --events 5k --protocol {protocol}");
        let result = result_of(&mut bench_in(dir.path(), &flags));
        assert_eq!(inspect(dir.path(), 0)["tree"], json!(result.tree), "{protocol}");
    }
    assert_eq!(fs::read_dir(dir.path()).unwrap().count(), 2, "a draft was left behind");
}

#[test]
fn a_protocols_tags_are_left_out() {
    let dir = tempdir().unwrap();
    let flags = format!("{SAVE} --workload random --rows 0 --events 5k --protocol olc-buffered");
    let tree = result_of(&mut bench_in(dir.path(), &flags)).tree;
    let saved = &inspect(dir.path(), 0)["tree"];
    assert_eq!(saved["leaf_fingerprint"], tree.leaf_fingerprint);
    assert_eq!(saved["key_sum"], tree.key_sum);
}

#[test]
fn the_statements_are_printed_and_stored() {
    let dir = tempdir().unwrap();
    let printed = save_small_tree(dir.path());
    let script = fs::read_to_string(dir.path().join("t.ibd.sql")).unwrap();
    assert!(printed.ends_with(&script), "{printed}");
    insta::assert_snapshot!(script);
}

#[test]
fn a_survey_a_directory_and_a_lookup_read_well() {
    let dir = tempdir().unwrap();
    save_small_tree(dir.path());
    let args = "inspect t.ibd --page 4 --search 250 --out pictures";
    insta::assert_snapshot!(outputs(&mut bench_in(dir.path(), args), 0).0);
    assert!(fs::read(dir.path().join("pictures/fill-t.png")).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn damage_is_reported_with_the_figures_and_exit_code_1() {
    let dir = tempdir().unwrap();
    save_small_tree(dir.path());
    let path = dir.path().join("t.ibd");
    let mut file = fs::read(&path).unwrap();
    file[5 * 4096 + 150] ^= 1;
    fs::write(path, file).unwrap();
    let found = inspect(dir.path(), 1);
    assert_eq!((&found["failed_pages"], &found["tree"]["rows"]), (&json!([5]), &json!(300)));
}

#[test]
fn bad_requests_are_refused_and_overwrite_nothing() {
    let dir = tempdir().unwrap();
    save_small_tree(dir.path());
    let theirs = include_bytes!("../../../ibd/tests/samples/signed.ibd");
    fs::write(dir.path().join("theirs.ibd"), theirs).unwrap();
    fs::write(dir.path().join("new.sql"), "SELECT 1").unwrap();
    let save = format!("{SAVE} {KEYS_IN_ORDER}");
    for (args, message) in [
        (format!("{save} --save-ibd theirs.ibd"), "not smo-bench's to replace"),
        (format!("{save} --save-ibd new"), "new.sql is not smo-bench's"),
        (format!("{save} --save-ibd ."), "is a folder"),
        (format!("{save} --save-ibd no/t.ibd"), "cannot write no/t.ibd"),
        (format!("{save} --layout dense"), "--layout innodb"),
        (format!("{save} --key-size 775"), "8 to 768"),
        ("inspect keys.txt".into(), "not an InnoDB tablespace"),
        ("inspect missing.ibd".into(), "missing.ibd"),
        ("inspect theirs.ibd --search -2".into(), "add --key"),
        ("inspect theirs.ibd --key bigint".into(), "4 bytes, as int does"),
        ("inspect t.ibd --key int".into(), "leave --key out"),
        ("inspect t.ibd --search -2".into(), "from 0 to"),
        ("inspect t.ibd --page 2".into(), "not an index page"),
    ] {
        assert_refused(&mut bench_in(dir.path(), &args), message);
    }
    assert_eq!(fs::read(dir.path().join("theirs.ibd")).unwrap(), theirs);
}
