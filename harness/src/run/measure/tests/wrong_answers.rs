//! A protocol that leaves the right tree, and tells its readers lies.

use std::ops::ControlFlow;

use smo_protocols::{
    Info, OptionInfo, Options, Place, Protocol, Protocols, Row, Tree, Visit, couple_down,
    scan_leaves,
};
use smo_runtime::{Machine, Runtime};
use smo_store::{Arena, Context, Cursor, Key, Layout, Level, PageS, Pages, Record, Storage};
use smo_workloads::{Spec, Stamp};

use super::failure;
use crate::run::config::Config;
use crate::run::measure::silently;
use crate::run::settings::{Fill, Platform, Settings};

struct Liar;

/// Stores its rows, so long as no page must split, and gets its answers wrong.
struct LyingTree<R: Runtime, L: Layout> {
    pages: Pages<R, L>,
    options: Options,
}

impl Protocol for Liar {
    const INFO: Info = Info::new("liar", "").with_options(&[
        OptionInfo::new("get", &["right", "misses", "misses-new", "garbled", "stale"], ""),
        OptionInfo::new("scan", &["right", "short", "skips", "repeats", "invents", "empty"], ""),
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
        if self.options.is("get", "stale") {
            Stamp::inserted(key).fill(value);
        }
        value[value.len() - 1] ^= u8::from(self.options.is("get", "garbled"));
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
                50 if self.options.is("scan", "invents") => {
                    let mut value = row.value.to_vec();
                    Stamp::inserted(row.key + 1).fill(&mut value);
                    visit(Row::new(row.key + 1, &value, row.place))
                }
                50 if self.options.is("scan", "empty") => visit(Row::new(row.key, &[], row.place)),
                _ => visit(row),
            }
        });
    }
}

#[test]
fn a_wrong_answer_fails_the_verification_though_the_tree_is_right() {
    let protocols = Protocols::built_in().register::<Liar>();
    let updates = tempfile::Builder::new().suffix(".properties").tempfile().unwrap();
    let mix = "readproportion=0.5\nupdateproportion=0.5\nrequestdistribution=zipfian\n";
    std::fs::write(&updates, mix).unwrap();
    for (lie, workload, reads, fault) in [
        ("get=misses", "point-select", 0.0, "missed a row"),
        ("get=garbled", "point-select", 0.0, "never written"),
        ("get=misses-new", "tail", 50.0, "missed a row"),
        ("get=stale", updates.path().to_str().unwrap(), 0.0, "stale"),
        ("scan=invents", "scan-insert", 0.0, "another in its place"),
        ("scan=empty", "scan-insert", 0.0, "a wrong value"),
        ("scan=short", "scan-insert", 0.0, "left out a row"),
        ("scan=skips", "scan-insert", 0.0, "left out a row"),
        ("scan=repeats", "scan-insert", 0.0, "out of order"),
    ] {
        for threads in [1, 4] {
            let config = |protocol: &str| {
                let workload = Spec {
                    rows: Some(1000),
                    events: Some(if lie == "get=stale" { 5000 } else { 600 }),
                    value_size: Some(12),
                    reads,
                    ..Spec::named(workload)
                };
                let mut settings = Settings::new(protocols.parse(protocol).unwrap(), workload);
                settings.platform = Platform::simulating(&Machine::default());
                settings.threads = Some(threads);
                settings.timing.batch = Some(3);
                settings.tree.fill = Some(Fill::Percent(20));
                Config::new(settings).unwrap()
            };
            assert!(silently(&config("liar"), &Arena::default()).unwrap().verified);
            let error = failure(&config(&format!("liar:{lie}")));
            assert!(error.to_string().contains(fault), "{lie}: {error}");
            assert_eq!(error.exit_code(), 1);
        }
    }
}
