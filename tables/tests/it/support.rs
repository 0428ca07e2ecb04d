//! Small tables, and threads to use them.

use smo_protocols::Protocols;
use smo_runtime::{Cpus, Native, Runtime, Wait};
use smo_store::{Arena, Context, Store, StoreConfig};
use smo_tables::{Id, Options, Row, Session, Table, Transaction};

/// The final purge, and a background thread for each tree.
const BACKGROUND_THREADS: usize = 3;

/// Every protocol that keeps its rows, with each of its options.
pub fn protocols() -> Vec<String> {
    let variants = Protocols::built_in().variants();
    variants.iter().filter(|it| it.info().keeps_rows).map(ToString::to_string).collect()
}

/// The same modes, on pages so small that a few rows split and merge them.
pub fn tiny(mut options: Options) -> Options {
    options.record_cap = Some(4);
    options
}

/// A table that holds `rows`, in a store of `pages` pages.
pub fn table<R: Runtime>(
    host: &R::Host,
    (protocol, options): (&str, Options),
    (workers, pages): (usize, u32),
    rows: impl Iterator<Item = Row> + Clone + Sync,
) -> Table<R> {
    let page_size = if options.record_cap.is_some() { 4 << 10 } else { 16 << 10 };
    let mut config = StoreConfig::new(page_size, pages, workers + BACKGROUND_THREADS);
    config.expected = 0;
    config.extent = 2;
    let store = Store::new(&Arena::default(), config).unwrap();
    let protocol = Protocols::built_in().parse(protocol).unwrap();
    let table = Table::create(&Context::alone(), &store, &protocol, options).unwrap();
    table.load(host, rows).unwrap();
    table
}

/// A table for two real threads, with a row for each of `ids`, whose `k` is ten times its id.
pub fn native(
    protocol: &str,
    options: Options,
    ids: impl Iterator<Item = Id> + Clone + Sync,
) -> Table<Native> {
    table(&Cpus::unpinned(), (protocol, options), (2, 4096), ids.map(|id| Row::new(id, 10 * id)))
}

/// Runs `work` on each of `workers` real threads, and then purges what they left.
pub fn run<T: Send>(
    table: &Table<Native>,
    workers: usize,
    work: impl Fn(&Context<Native>, &mut Session) -> T + Sync,
) -> Vec<T> {
    let work = |cx: &Context<Native>| Ok(work(cx, &mut table.session()));
    table.crew(workers, Wait::Park).run(&Cpus::unpinned(), work).unwrap().results
}

/// Each row's id and `k` in id order, which both indexes must agree on.
#[track_caller]
pub fn rows_seen<R: Runtime>(transaction: &mut Transaction<'_, R>) -> Vec<(Id, u32)> {
    let mut by_id = Vec::new();
    let mut by_k = Vec::new();
    transaction.scan(0..=Id::MAX, |row| by_id.push((row.id, row.k)));
    transaction.lookup(0, usize::MAX, |row| by_k.push((row.id, row.k)));
    assert!(by_k.is_sorted_by_key(|&(id, k)| (k, id)));
    by_k.sort_unstable();
    assert_eq!(by_id, by_k);
    by_id
}
