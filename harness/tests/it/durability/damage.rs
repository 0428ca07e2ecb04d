//! Stored samples of format 1, whole and damaged.
//!
//! Each `tests/samples/store-v1-*` is what a run with one checkpoint left, less the zeros that ended
//! its data file and most of its spent copies. Every later version must recover them.

use tempfile::{TempDir, tempdir};

use super::*;
use crate::support::assert_refused;

const PAGE: usize = 4096;
const ROOT: usize = 3 * PAGE;
/// The `innodb` sample's log never makes this page anew.
const OLD_PAGE: usize = 10 * PAGE;

type Files = BTreeMap<String, Vec<u8>>;

/// A copy of a sample, after `change`.
fn sample(layout: &str, change: impl FnOnce(&mut Files)) -> TempDir {
    let stored = format!("{}/tests/samples/store-v1-{layout}", env!("CARGO_MANIFEST_DIR"));
    let mut files = contents(stored.as_ref());
    change(&mut files);
    let dir = tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(dir.path().join(name), bytes).unwrap());
    dir
}

fn file<'f>(files: &'f mut Files, name: &str) -> &'f mut Vec<u8> {
    files.get_mut(name).unwrap()
}

/// The rows, the sum of their keys and the leaves' fingerprint.
fn summary(report: &Value) -> String {
    let tree = &report["tree"];
    format!("{} {} {}", tree["rows"], tree["key_sum"], tree["leaf_fingerprint"]).replace('"', "")
}

#[test]
fn the_samples_recover() {
    for (layout, mtrs, tree) in [
        ("innodb", 292, "30 2409098396071141279 92a9f5aaf5935459"),
        ("dense", 193, "30 941793571149916374 8633f2ee17cb1aa5"),
    ] {
        let report = recover(sample(layout, |_| {}).path());
        assert_eq!((&report["replayed"]["mtrs"], &*summary(&report)), (&mtrs.into(), tree));
    }
}

#[test]
fn a_page_that_recovery_itself_tore_is_restored_from_its_copy() {
    let done = sample("innodb", |_| {});
    let whole = recover(done.path());
    let written = contents(done.path());
    let torn = sample("innodb", |files| {
        file(files, "doublewrite.smo").clone_from(&written["doublewrite.smo"]);
        file(files, "data.smo")[ROOT..][..512].copy_from_slice(&written["data.smo"][ROOT..][..512]);
        file(files, "data.smo")[ROOT + 512..][..512].fill(0xff);
    });
    let report = recover(torn.path());
    assert_eq!(summary(&report), summary(&whole));
    assert_eq!(report["repaired"]["restored_pages"], 1);
}

#[test]
fn damage_is_named_and_nothing_is_changed() {
    const MIDDLE: &str = "redo-00000006.smo";
    type Damage = fn(&mut Files);
    let kinds: [(Damage, &str); 9] = [
        (|files| file(files, MIDDLE)[1100] ^= 1, "block at byte 1024 of redo-00000006.smo"),
        (
            |files| file(files, MIDDLE)[1024..1536].fill(0),
            "breaks off at byte 1024 of redo-00000006.smo",
        ),
        (|files| _ = files.remove(MIDDLE), "breaks off at byte 0 of redo-00000006.smo"),
        (|files| files.last_entry().unwrap().get_mut().clear(), "breaks off"),
        (|files| file(files, "data.smo")[OLD_PAGE + 200] ^= 1, "page 10 of data.smo fails"),
        (|files| file(files, "data.smo")[OLD_PAGE..][..PAGE].fill(0), "page 10 of data.smo"),
        (|files| _ = files.remove("data.smo"), "of data.smo"),
        (|files| file(files, "control.smo")[30] ^= 1, "control.smo fails its checksum"),
        (|files| file(files, "control.smo")[12] = 2, "has format 2"),
    ];
    for (damage, message) in kinds {
        let dir = sample("innodb", damage);
        let before = contents(dir.path());
        assert_refused(&mut recover_command(dir.path()), message);
        assert!(contents(dir.path()) == before, "{message}");
    }
}
