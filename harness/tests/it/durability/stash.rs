//! Pages that threads had stashed when the process ended.

use std::sync::Arc;

use smo_protocols::{Crew, Protocols};
use smo_runtime::{Cpus, Native, Wait};
use smo_store::{
    Arena, Commit, Context, Folder, Growth, LayoutKind, LogSettings, PageNo, Recovery, Shape,
    Store, StoreConfig,
};
use smo_verify::Repaired;
use tempfile::tempdir;

use super::*;

const WORKERS: usize = 4;

/// Logs some splits, takes no checkpoint, and returns the pages that are left in the stashes.
fn crash(protocol: &str, dir: &Path) -> Vec<PageNo> {
    let cx = Context::<Native>::alone();
    let store = Store::new(&Arena::default(), StoreConfig::new(4096, 2_000, WORKERS)).unwrap();
    let choice = Protocols::built_in().parse(protocol).unwrap();
    let shape = Shape::new(4096, 8, 8).capped(4);
    let tree = choice.create(&cx, &store, LayoutKind::InnoDb, shape).unwrap();
    let settings = LogSettings::new(Commit::Write, Growth::Ahead);
    let disk = Arc::new(Folder::create(dir).unwrap());
    let log = store.start_log(&cx, disk, settings, protocol).unwrap();
    let insert = |cx: &Context<Native>| {
        (0..50).try_for_each(|nth| tree.put(cx, cx.id() as u64 * 100 + nth, &[0; 8]).map(drop))?;
        log.commit(cx)
    };
    Crew::new(&[&*tree], WORKERS, Wait::Park).run(&Cpus::unpinned(), insert).unwrap();
    tree.storage().index().stashed_pages(&cx)
}

#[test]
fn stashed_pages_are_free_after_a_crash() {
    for protocol in ["polar", "blink:allocator=off", "olc"] {
        let dir = tempdir().unwrap();
        let stashed = crash(protocol, dir.path());
        let folder = Arc::new(Folder::open(dir.path()).unwrap());
        let recovery = Recovery::read(folder, &Arena::default(), 1 << 30).unwrap();
        let store = recovery.store.clone();
        let choice = Protocols::built_in().parse(protocol).unwrap();
        let recovered = Repaired::new(recovery, &choice).unwrap().check(&mut |_, _| {}).unwrap();

        let cx = Context::alone();
        let allocated = store.allocated_pages(&cx);
        assert_eq!(recovered.trees[0].rows, 50 * WORKERS as u64);
        assert!(stashed.iter().any(|page| page.get() < store.peak_pages(&cx)), "{protocol}");
        assert!(stashed.iter().all(|page| !allocated.contains(page)), "{protocol}");
    }
}
