//! A real `kill -9`, of real threads that write to real files.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;
use std::sync::Arc;

use smo_protocols::{Crew, Protocols, check};
use smo_runtime::{Cpus, Native, Wait};
use smo_store::{
    Arena, Commit, Context, Folder, Growth, Key, LayoutKind, LogSettings, Recovery, Shape, Store,
    StoreConfig,
};
use tempfile::tempdir;

use super::*;
use crate::support::assert_refused;

const TEST: &str = "durability::killed::every_acknowledged_commit_outlives_kill_9";
const WORKERS: u64 = 4;
/// Odd, so that multiplying by it spreads the serial numbers over the keys with no two alike.
const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;

fn key_of(worker: u64, nth: u64) -> Key {
    (nth * WORKERS + worker).wrapping_mul(SPREAD)
}

/// The victim: inserts for ever, and names each row on standard output once its commit has returned.
fn insert_until_killed(protocol: &str, dir: &Path) {
    let mut config = StoreConfig::new(4096, 100_000, WORKERS as usize);
    config.expected = 0;
    let cx = Context::<Native>::alone();
    let store = Store::new(&Arena::default(), config).unwrap();
    let choice = Protocols::built_in().parse(protocol).unwrap();
    let shape = Shape::new(4096, 8, 8);
    let tree = choice.create(&cx, &store, LayoutKind::InnoDb, shape.capped(4)).unwrap();
    let commit = if protocol == "blink" { Commit::Fsync } else { Commit::Write };
    let mut settings = LogSettings::new(commit, Growth::Ahead);
    settings.log_bytes = 64 << 10;
    settings.growth_bytes = 64 << 10;
    let log =
        store.start_log(&cx, Arc::new(Folder::create(dir).unwrap()), settings, protocol).unwrap();
    let crew = Crew::new(&[&*tree], WORKERS as usize, Wait::Park);
    let insert = |cx: &Context<Native>| {
        (0..).map(|nth| key_of(cx.id() as u64, nth)).try_for_each(|key| {
            tree.put(cx, key, &(!key).to_be_bytes())?;
            log.commit(cx)?;
            cx.complete();
            std::io::stdout().write_all(format!("\nacknowledged {key}\n").as_bytes()).unwrap();
            Ok(())
        })
    };
    crew.run(&Cpus::unpinned(), insert).unwrap();
}

/// The keys in a folder that was recovered, whose values must be the victim's.
fn keys_in(dir: &Path) -> BTreeSet<Key> {
    let folder = Arc::new(Folder::open(dir).unwrap());
    let recovery = Recovery::read(folder, &Arena::default(), 1 << 30).unwrap();
    let choice = Protocols::built_in().parse(&recovery.protocol).unwrap();
    let stored = recovery.trees[0];
    let tree =
        choice.create(&Context::alone(), &recovery.store, stored.layout, stored.shape).unwrap();
    let mut keys = BTreeSet::new();
    check(tree.storage(), &mut |key, value| {
        assert!(keys.insert(key) && value == (!key).to_be_bytes())
    })
    .unwrap();
    keys
}

#[test]
fn every_acknowledged_commit_outlives_kill_9() {
    if let (Ok(protocol), Some(dir)) = (std::env::var("VICTIM"), std::env::var_os("VICTIM_DIR")) {
        return insert_until_killed(&protocol, dir.as_ref());
    }
    for protocol in ["classic", "polar", "blink", "olc"] {
        let dir = tempdir().unwrap();
        let mut command = Command::new(std::env::current_exe().unwrap());
        command.args(["--exact", TEST]).env("VICTIM", protocol).env("VICTIM_DIR", dir.path());
        let mut victim = command.stdout(Stdio::piped()).spawn().unwrap();
        let lines = BufReader::new(victim.stdout.take().unwrap()).lines().map(Result::unwrap);
        let mut acknowledged =
            lines.filter_map(|it| it.strip_prefix("acknowledged ")?.parse().ok());

        let mut promised: BTreeSet<Key> = acknowledged.by_ref().take(600).collect();
        let rival = "--protocol olc --workload tail --log write";
        assert_refused(&mut run_command(dir.path(), rival), "another run is using it");
        assert_refused(&mut recover_command(dir.path()), "another run is using it");
        victim.kill().unwrap();
        assert_eq!(victim.wait().unwrap().code(), None, "the victim ended by itself");
        promised.extend(acknowledged);

        recover(dir.path());
        let found = keys_in(dir.path());
        let under_way = (0..WORKERS).filter_map(|worker| {
            (0..).map(|nth| key_of(worker, nth)).find(|it| !promised.contains(it))
        });
        let possible: BTreeSet<Key> = under_way.chain(promised.iter().copied()).collect();
        assert!(promised.len() >= 600 && found.is_superset(&promised), "{protocol} lost a commit");
        assert!(found.is_subset(&possible), "{protocol} has a row that was never written");
    }
}
