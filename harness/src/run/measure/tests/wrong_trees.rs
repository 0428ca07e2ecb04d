//! Protocols that lose rows, stall, or run out of pages.

use std::io::Write;

use smo_protocols::{Info, OptionInfo, Options, Place, Protocol, Protocols, Tree, Visit};
use smo_runtime::{Machine, Runtime};
use smo_store::{Context, Key, Layout, Pages, Storage};
use smo_workloads::Spec;

use super::failure;
use crate::run::config::Config;
use crate::run::interrupt;
use crate::run::settings::{Platform, Settings, Warmup};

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

/// Two threads append to five rows.
fn settings(protocol: &str, events: u64) -> Settings {
    let protocol = Protocols::built_in().register::<Faulty>().parse(protocol).unwrap();
    let workload = Spec { rows: Some(5), events: Some(events), ..Spec::named("tail") };
    Settings { threads: Some(2), ..Settings::new(protocol, workload) }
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
