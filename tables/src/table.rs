//! A table: two trees, and what its transactions share.

use std::sync::Arc;

use smo_protocols::{Background, Choice, Crew, CrewError, Tree};
use smo_runtime::{Runtime, Signal, Wait};
use smo_store::{Context, Result, Shape, Store};

use crate::clustered::Clustered;
use crate::locks::Locks;
use crate::mvcc::{self, Horizon, Visibility};
use crate::row::Version;
use crate::secondary::{GUESS_SIZE, Secondary};
use crate::table_tree::TableTree;
use crate::undo::UndoLog;
use crate::{Gpp, Options, Row};

/// sysbench's table: a clustered tree on `id`, and a secondary tree on `k`.
pub struct Table<R: Runtime> {
    pub(crate) clustered: Clustered<R>,
    pub(crate) secondary: Secondary<R>,
    pub(crate) locks: Locks<R>,
    pub(crate) undo: UndoLog<R>,
    pub(crate) visibility: Box<dyn Visibility<R>>,
    pub(crate) horizon: Horizon<R>,
    /// Odd from when a run's workers have ended until what they left has been purged.
    pub(crate) closing: Signal<R>,
}

impl<R: Runtime> Table<R> {
    /// Adds an empty table to `store`. Any of the store's threads may run transactions on it.
    pub fn create(
        cx: &Context<R>,
        store: &Arc<Store<R>>,
        protocol: &Choice,
        options: Options,
    ) -> Result<Self> {
        let threads = store.config().threads;
        let [rows, entries] = options.shapes(store.config().page_size);
        let tree = |shape| protocol.create(cx, store, options.layout, shape).map(TableTree);
        Ok(Self {
            clustered: Clustered::new(tree(rows)?, options.mvcc),
            secondary: Secondary::new(tree(entries)?, options.gpp),
            locks: Locks::new(threads),
            undo: UndoLog::new(threads),
            visibility: mvcc::visibility(options.mvcc, threads),
            horizon: Horizon::new(threads),
            closing: Signal::default(),
        })
    }

    /// The clustered tree, and the secondary tree.
    pub fn trees(&self) -> [&dyn Tree<R>; 2] {
        [&*self.clustered.tree, &*self.secondary.tree]
    }

    /// A thread that purges what the workers have left once they have ended. It uses the trees, so
    /// it goes before their own background threads.
    pub fn final_purge(&self) -> &dyn Background<R> {
        self
    }

    /// The threads of a run, after which the table can be checked.
    pub fn crew(&self, workers: usize, wait: Wait) -> Crew<'_, R> {
        let mut crew = Crew::new(&self.trees(), workers, wait);
        crew.background.insert(0, self.final_purge());
        crew
    }

    /// Adds new rows, before any transaction has run. They go in by ordinary inserts, so splits spoil
    /// guesses as they would in a server. That takes a run on `host`, since a protocol's splits may
    /// need its background thread.
    pub fn load(
        &self,
        host: &R::Host,
        rows: impl Iterator<Item = Row> + Clone + Sync,
    ) -> Result<(), CrewError> {
        let insert_all = |cx: &Context<R>| {
            for row in rows.clone() {
                let place = self.clustered.put(cx, &Version::loaded(row))?;
                self.secondary.put(cx, &row, place)?;
                cx.complete();
            }
            Ok(())
        };
        Crew::new(&self.trees(), 1, Wait::Park).run(host, insert_all).map(drop)
    }
}

impl Options {
    /// The shapes of the clustered tree and the secondary tree, without a protocol's tag.
    pub fn shapes(&self, page_size: usize) -> [Shape; 2] {
        let guess_size = if self.gpp == Gpp::Off { 0 } else { GUESS_SIZE };
        let shape = |key_size, value_size| {
            let mut shape = Shape::new(page_size, key_size, value_size);
            shape.record_cap = self.record_cap;
            shape
        };
        [shape(4, Version::size(self.mvcc)), shape(8, guess_size)]
    }
}
