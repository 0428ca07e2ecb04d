//! A protocol that misbehaves gets no figures.

use std::io::Write;
use std::ops::ControlFlow;
use std::sync::Arc;

use smo_protocols::{
    Info, OptionInfo, Options, Place, Protocol, Protocols, Tree, Visit, couple_down, scan_leaves,
};
use smo_runtime::{Machine, Runtime};
use smo_store::{Arena, Context, Cursor, Key, Layout, Level, PageS, Pages, Record, Storage};
use smo_workloads::Spec;

use crate::error::Error;
use crate::run::config::Config;
use crate::run::interrupt;
use crate::run::settings::{Fill, Platform, Settings, Warmup};

struct Faulty;

/// Loses every write, and may deadlock on it too.
struct FaultyTree<R: Runtime, L: Layout> {
    pages: Pages<R, L>,
    deadlocks: bool,
}

impl Protocol for Faulty {
    const INFO: Info =
        Info::new("faulty", "").with_options(&[OptionInfo::new("deadlock", &["off", "on"], "")]);

    fn build<R: Runtime, L: Layout>(pages: Pages<R, L>, options: &Options) -> Box<dyn Tree<R>> {
        Box::new(FaultyTree { pages, deadlocks: options.is("deadlock", "on") })
    }
}

impl<R: Runtime, L: Layout> Tree<R> for FaultyTree<R, L> {
    fn storage(&self) -> &dyn Storage<R> {
        &self.pages
    }

    fn put(&self, cx: &Context<R>, _: Key, _: &[u8]) -> smo_store::Result<Place> {
        let latch = self.pages.latch();
        let _held = self.deadlocks.then(|| (latch.exclusive(cx), latch.exclusive(cx)));
        Ok(Place::Unknown)
    }

    fn get(&self, _: &Context<R>, _: Key, _: &mut [u8]) -> Option<Place> {
        None
    }

    fn delete(&self, _: &Context<R>, _: Key) -> smo_store::Result<()> {
        Ok(())
    }

    fn scan(&self, _: &Context<R>, _: Key, _: &mut Visit<'_>) {}
}

struct Liar;

/// Stores its rows, so long as no page must split, and gets its answers wrong.
struct LyingTree<R: Runtime, L: Layout> {
    pages: Pages<R, L>,
    options: Options,
}

impl Protocol for Liar {
    const INFO: Info = Info::new("liar", "").with_options(&[
        OptionInfo::new("get", &["right", "misses", "misses-new", "garbled"], ""),
        OptionInfo::new("scan", &["right", "short", "skips", "repeats"], ""),
    ]);

    fn build<R: Runtime, L: Layout>(pages: Pages<R, L>, options: &Options) -> Box<dyn Tree<R>> {
        Box::new(LyingTree { pages, options: options.clone() })
    }
}

impl<R: Runtime, L: Layout> LyingTree<R, L> {
    fn leaf<'a>(&'a self, cx: &'a Context<R>, key: Key) -> (PageS<'a, R, L>, Cursor) {
        couple_down(cx, &self.pages, key, Level::LEAF, |it| self.pages.shared(cx, it)).unwrap()
    }
}

impl<R: Runtime, L: Layout> Tree<R> for LyingTree<R, L> {
    fn storage(&self) -> &dyn Storage<R> {
        &self.pages
    }

    fn put(&self, cx: &Context<R>, key: Key, value: &[u8]) -> smo_store::Result<Place> {
        let mtr = self.pages.begin(cx);
        let (mut leaf, cursor) =
            couple_down(cx, &self.pages, key, Level::LEAF, |it| mtr.exclusive(it)).unwrap();
        assert!(leaf.try_put(cursor, Record::new(key, value)));
        Ok(Place::Unknown)
    }

    fn get(&self, cx: &Context<R>, key: Key, value: &mut [u8]) -> Option<Place> {
        let (leaf, cursor) = self.leaf(cx, key);
        let place = leaf.get(cursor, value).map(Place::Leaf);
        value[0] ^= u8::from(self.options.is("get", "garbled"));
        let misses =
            self.options.is("get", "misses") || self.options.is("get", "misses-new") && key > 1000;
        place.filter(|_| !misses)
    }

    fn delete(&self, _: &Context<R>, _: Key) -> smo_store::Result<()> {
        unreachable!("these workloads delete nothing")
    }

    fn scan(&self, cx: &Context<R>, from: Key, visit: &mut Visit<'_>) {
        let mut rank = 0;
        scan_leaves(cx, &self.pages, self.leaf(cx, from), &mut |row| {
            rank += 1;
            match rank {
                50 if self.options.is("scan", "short") => ControlFlow::Break(()),
                50 if self.options.is("scan", "skips") => ControlFlow::Continue(()),
                50 if self.options.is("scan", "repeats") && visit(row).is_break() => {
                    ControlFlow::Break(())
                }
                _ => visit(row),
            }
        });
    }
}

#[test]
fn a_wrong_answer_fails_the_verification_though_the_tree_is_right() {
    let protocols = Protocols::built_in().register::<Liar>();
    for (lie, workload, reads, fault) in [
        ("get=misses", "point-select", 0.0, "missed a row"),
        ("get=garbled", "point-select", 0.0, "never written"),
        ("get=misses-new", "tail", 50.0, "missed a row"),
        ("scan=short", "scan-insert", 0.0, "left out a row"),
        ("scan=skips", "scan-insert", 0.0, "left out a row"),
        ("scan=repeats", "scan-insert", 0.0, "out of order"),
    ] {
        for threads in [1, 4] {
            let config = |protocol: &str| {
                let workload =
                    Spec { rows: Some(1000), events: Some(600), reads, ..Spec::named(workload) };
                let mut settings = Settings::new(protocols.parse(protocol).unwrap(), workload);
                settings.platform = Platform::simulating(&Machine::default());
                settings.threads = Some(threads);
                settings.timing.batch = Some(3);
                settings.tree.fill = Some(Fill::Percent(20));
                Config::new(settings).unwrap()
            };
            assert!(super::silently(&config("liar"), &Arena::default()).unwrap().verified);
            let error = failure(&config(&format!("liar:{lie}")));
            assert!(error.to_string().contains(fault), "{lie}: {error}");
            assert_eq!(error.exit_code(), 1);
        }
    }
}

/// Two threads append to five rows.
fn settings(protocol: &str, events: u64) -> Settings {
    let protocol = Protocols::built_in().register::<Faulty>().parse(protocol).unwrap();
    let workload = Spec { rows: Some(5), events: Some(events), ..Spec::named("tail") };
    Settings { threads: Some(2), ..Settings::new(protocol, workload) }
}

fn failure(config: &Config) -> Error {
    super::once(config, &Arena::default(), Arc::new(())).err().expect("the run must fail")
}

#[test]
fn lost_rows_fail_the_verification() {
    let error = failure(&Config::new(settings("faulty", 2)).unwrap());
    assert!(error.to_string().starts_with("verification failed: key 6 is missing"), "{error}");
    assert_eq!(error.exit_code(), 1);
}

#[test]
fn a_stall_names_who_waits_for_what() {
    let mut settings = settings("faulty:deadlock=on", 2);
    settings.platform = Platform::simulating(&Machine::default());
    let error = failure(&Config::new(settings).unwrap());
    assert!(error.to_string().contains("worker 1 waits for the index latch"), "{error}");
    assert_eq!(error.exit_code(), 1);
}

#[test]
fn a_store_that_runs_out_of_pages_exits_3() {
    for protocol in Protocols::built_in().iter().filter(|choice| choice.info().keeps_rows) {
        let workload = Spec { events: Some(20_000), ..Spec::named("random") };
        let mut settings =
            Settings { threads: Some(4), ..Settings::new(protocol.clone(), workload) };
        settings.tree.record_cap = Some(4);
        settings.timing.warmup = Some(Warmup::Time { ns: 1_000_000 });
        let mut config = Config::new(settings).unwrap();
        config.budget.store.capacity = 1000;
        config.budget.store.expected = 0;
        let error = failure(&config);
        assert!(error.to_string().contains("ran out of pages"), "{protocol}: {error}");
        assert_eq!(error.exit_code(), 3);
    }
}

/// Real threads cannot be stopped, so their stall ends the process: here, a second copy of this one.
#[test]
fn stalled_real_threads_end_the_process() {
    const IN_CHILD: &str = "SMO_BENCH_TEST_STALL";
    if std::env::var_os(IN_CHILD).is_some() {
        interrupt::on_abort(|error| _ = writeln!(std::io::stderr(), "{error}"));
        failure(&Config::new(settings("faulty:deadlock=on", 2)).unwrap());
        return;
    }
    let mut child = std::process::Command::new(std::env::current_exe().unwrap());
    let end = child.arg("stalled_real_threads").env(IN_CHILD, "1").output().unwrap();
    let said = String::from_utf8_lossy(&end.stderr);
    assert!(said.contains("nothing completed for 10 s:\n  worker 0 waits for the index"), "{said}");
    assert_eq!(end.status.code(), Some(1));
}
