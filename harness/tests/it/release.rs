//! The two promises: programs written against a release keep working, and what it stored opens.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};
#[allow(unused_imports, reason = "each released name must still resolve")]
use smo_bench::protocol::{
    Background, Backoff, Class, Conflict, Context, Count, Cursor, Cut, Epoch, Error, Fence, Index,
    Info, Key, Latch, LatchGuard, LatchId, Layout, Level, Limits, Locked, Merge, Mode, Mtr,
    OptionInfo, Options, Page, PageNo, PageO, PageS, PageX, Pages, PerThread, Place, Pointer, Pool,
    Protocol, Record, Refill, Result, Row, Runtime, Shape, Shrink, Signal, Slot, Split, Storage,
    Thread, Tree, Version, Visit, Word, Words, couple_down, merge_under, scan_leaves, wants_merge,
};

use crate::support::{bench, outputs, result_of, stdout};

fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples/release-1").join(name)
}

fn text(name: &str) -> String {
    fs::read_to_string(sample(name)).unwrap()
}

fn parse(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

fn among_samples(args: &str) -> Command {
    let mut command = bench(args);
    command.current_dir(sample(""));
    command
}

/// The paths in `old` that `new` lacks, or at which `same` rejects its value.
fn lost(old: &Value, new: &Value, same: fn(&Value, &Value) -> bool) -> Vec<String> {
    let within = |name: String, old, new: Option<&Value>| match new {
        Some(new) => lost(old, new, same).iter().map(|path| format!("/{name}{path}")).collect(),
        None => vec![format!("/{name}")],
    };
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => {
            old.iter().flat_map(|(name, old)| within(name.clone(), old, new.get(name))).collect()
        }
        (Value::Array(old), Value::Array(new)) => {
            let pairs = old.iter().zip(new).enumerate();
            pairs.flat_map(|(at, (old, new))| within(at.to_string(), old, Some(new))).collect()
        }
        _ if same(old, new) => vec![],
        _ => vec![String::new()],
    }
}

fn same_type(old: &Value, new: &Value) -> bool {
    old.is_null() || std::mem::discriminant(old) == std::mem::discriminant(new)
}

#[test]
fn a_lost_field_is_noticed() {
    let old = json!({"a": 1, "b": [{"c": "text"}], "d": 2});
    let new = json!({"b": [{"c": 3}], "d": 4, "added": 5});
    assert_eq!(lost(&old, &new, same_type), ["/a", "/b/0/c"]);
    assert_eq!(lost(&old, &new, Value::eq), ["/a", "/b/0/c", "/d"]);
}

#[test]
fn its_example_builds_and_verifies() {
    let program = Path::new(env!("CARGO_BIN_EXE_bench")).with_file_name("examples/released");
    // `cargo test` builds the examples, unless it is given a filter.
    if !program.exists() {
        let build = ["build", "--example", "released"];
        outputs(Command::new(env!("CARGO")).args(build), 0);
    }
    let run = |args: &str| outputs(Command::new(&program).args(args.split(' ')), 0).0;
    assert!(run("verify --protocol innodb56 --schedules 200 --crashes 30").contains("passed 200"));
    assert!(run("run --protocol innodb56 --threads 2 --events 300").contains("verified"));
}

#[test]
fn its_commands_and_flags_parse() {
    // Whatever stands before `--help` is parsed first.
    outputs(&mut bench("run --no-such-flag --help"), 2);
    outputs(&mut bench("run --layout no-such-layout --help"), 2);
    for line in text("commands.txt").lines() {
        outputs(bench(line).arg("--help"), 0);
    }
}

#[test]
fn its_names_are_known() {
    let list = stdout("list");
    let known: Vec<_> = list.lines().filter_map(|line| line.split_whitespace().next()).collect();
    for name in text("names.txt").lines() {
        assert!(known.contains(&name), "{name}");
    }
}

#[test]
fn its_json_fields_are_printed() {
    for (name, args) in text("json/index.txt").lines().filter_map(|line| line.split_once('\t')) {
        let mut old = parse(&text(&format!("json/{name}.json")));
        // Only some hosts tell stolen time.
        if let Some(repeats) = old.get_mut("repeats").and_then(Value::as_array_mut) {
            repeats.iter_mut().for_each(|it| _ = it.as_object_mut().unwrap().remove("stolen_ns"));
            old.as_object_mut().unwrap().remove("stolen_ns");
        }
        let code = i32::from(old["verified"] == false);
        let new = parse(&outputs(&mut among_samples(args), code).0);
        assert_eq!(lost(&old, &new, same_type), [""; 0], "{args}");
    }
}

#[test]
fn its_results_open_whole() {
    let stored: Vec<Value> = text("results.jsonl").lines().map(parse).collect();
    for file in ["results.jsonl", "results.csv"] {
        let loaded = smo_results::read(&sample(file)).unwrap();
        assert_eq!((loaded.results.len(), loaded.warnings.len()), (stored.len(), 0));
        for (old, new) in stored.iter().zip(&loaded.results) {
            assert_eq!(lost(old, &json!(new), Value::eq), [""; 0], "{file}");
        }
        outputs(&mut among_samples(&format!("compare results.jsonl {file}")), 0);
    }
}

#[test]
fn its_profile_keeps_every_value() {
    let stored: toml::Table = text("machine.toml").parse().unwrap();
    let printed = outputs(&mut among_samples("list --machine machine.toml"), 0).0;
    let printed: toml::Table = printed.parse().unwrap();
    assert_eq!(lost(&json!(stored), &json!(printed), Value::eq), [""; 0]);
}

#[test]
fn its_workload_file_leaves_the_same_rows() {
    let old = parse(&text("json/simulated.json"));
    let args = "run --protocol olc --workload workload.toml --rows 1k --events 2k --threads 1";
    let new = result_of(&mut among_samples(args)).tree;
    assert_eq!(
        (&old["tree"]["rows"], &old["tree"]["key_sum"]),
        (&json!(new.rows), &json!(new.key_sum))
    );
}

#[test]
fn its_claims_are_read() {
    let args = "reproduce page-directory --claims built-in-claims.toml --format json";
    let findings = parse(&outputs(&mut among_samples(args), 0).0);
    assert_eq!(findings[0]["verdict"], "reproduced");
}

#[test]
fn its_data_folders_recover_to_the_same_trees() {
    for name in ["classic", "polar", "blink", "olc", "table"] {
        let dir = tempfile::tempdir().unwrap();
        let archive = sample(&format!("stores/{name}.tar.gz"));
        outputs(Command::new("tar").arg("xzf").arg(archive).current_dir(&dir), 0);
        let new = parse(&outputs(bench("recover --format json").arg(dir.path().join(name)), 0).0);
        let mut old = parse(&text(&format!("stores/{name}.json")));
        assert_eq!(lost(&old, &new, same_type), [""; 0], "{name}");
        old["replayed"].as_object_mut().unwrap().remove("elapsed_ns");
        assert_eq!(lost(&old, &new, Value::eq), [""; 0], "{name}");
    }
}
