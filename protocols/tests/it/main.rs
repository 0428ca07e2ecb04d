//! Tests of every protocol, on both layouts.

mod damage;
mod model;
mod mysql;
mod recovery;
mod stress;
mod traps;

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use smo_protocols::{Choice, Protocols, Survey, Tree, check};
use smo_runtime::{Count, Native, Runtime, Tally};
use smo_store::{Arena, Context, Key, LayoutKind, Shape, Store, StoreConfig};

/// Every protocol that keeps its rows, with every option, on every layout.
fn variants() -> Vec<(Choice, LayoutKind)> {
    let choices =
        Protocols::built_in().variants().into_iter().filter(|choice| choice.info().keeps_rows);
    choices
        .flat_map(|choice| {
            <LayoutKind as clap::ValueEnum>::value_variants()
                .iter()
                .map(move |&layout| (choice.clone(), layout))
        })
        .collect()
}

fn protocol(name: &str) -> Choice {
    Protocols::built_in().parse(name).unwrap()
}

fn tiny(cap: usize) -> Shape {
    Shape::new(4096, 8, 8).capped(cap)
}

fn new_tree<R: Runtime>(
    choice: &Choice,
    layout: LayoutKind,
    shape: Shape,
    threads: usize,
    pages: u32,
) -> Box<dyn Tree<R>> {
    let mut config = StoreConfig::new(shape.page_size, pages, threads);
    config.expected = 0;
    config.extent = if shape.record_cap.is_some() { 4 } else { 64 };
    let store = Store::new(&Arena::default(), config).unwrap();
    choice.create(&Context::alone(), &store, layout, shape).unwrap()
}

fn value_of(stamp: u64, size: usize) -> Vec<u8> {
    stamp.to_le_bytes().into_iter().cycle().take(size).collect()
}

/// A tree that one thread uses, with no background thread.
struct Solo {
    tree: Box<dyn Tree<Native>>,
    cx: Context<Native>,
    value_size: usize,
}

impl Solo {
    fn new(choice: &Choice, layout: LayoutKind, shape: Shape) -> Self {
        Self {
            tree: new_tree(choice, layout, shape, 1, 40_000),
            cx: Context::alone(),
            value_size: shape.value_size,
        }
    }

    fn put_all(&self, keys: impl IntoIterator<Item = Key>) {
        let value = vec![7; self.value_size];
        keys.into_iter().for_each(|key| _ = self.tree.put(&self.cx, key, &value).unwrap());
    }

    fn delete_all(&self, keys: impl IntoIterator<Item = Key>) {
        keys.into_iter().for_each(|key| self.tree.delete(&self.cx, key).unwrap());
    }

    fn load(&self, keys: impl IntoIterator<Item = Key>) {
        let mut keys = keys.into_iter();
        self.tree.storage().load(&self.cx, usize::MAX, &mut |_| keys.next()).unwrap();
        self.cx.take_tally();
    }

    fn settle(&self) {
        self.tree.drain(&self.cx).unwrap();
        self.tree.background().inspect(|background| background.finish(&self.cx).unwrap());
    }

    fn survey(&self) -> Survey {
        self.settle();
        check(self.tree.storage(), &mut |_, _| {}).unwrap()
    }

    fn count(&self, count: Count) -> u64 {
        self.tally().count(count)
    }

    fn tally(&self) -> Tally {
        self.cx.take_tally()
    }
}

fn contents<R: Runtime>(tree: &dyn Tree<R>) -> (Survey, BTreeMap<Key, Vec<u8>>) {
    let mut rows = BTreeMap::new();
    let survey =
        check(tree.storage(), &mut |key, value| _ = rows.insert(key, value.to_vec())).unwrap();
    (survey, rows)
}

fn scan<R: Runtime>(
    tree: &dyn Tree<R>,
    cx: &Context<R>,
    from: Key,
    limit: usize,
) -> Vec<(Key, Vec<u8>)> {
    let mut rows = Vec::new();
    tree.scan(cx, from, &mut |row| {
        rows.push((row.key, row.value.to_vec()));
        if rows.len() < limit { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    rows
}
