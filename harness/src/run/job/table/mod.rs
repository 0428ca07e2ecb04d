//! Workloads of transactions on a table of two trees.

mod expected;
mod figures;
mod loaded;
mod statements;

pub(crate) use loaded::LoadedTable;
use smo_results::RunConfig;
use smo_store::Shape;
use smo_tables::Options;
use smo_text::{name_of, require};
use smo_workloads::{TableMix, TableWorkload};

use super::outline::{Outline, record_spec, spec_and_setting};
use crate::error::Result;
use crate::run::settings::{Load, Settings, TableSettings};

/// What verification notes of each row.
const CHECKER_BYTES: u64 = 64;
/// Undo records, which pile up while a thread with an open snapshot has no core.
const UNDO_BYTES: u64 = 32 << 20;

/// A workload, and the table that it runs on.
#[derive(Clone)]
pub(crate) struct TableJob {
    workload: TableWorkload,
    options: Options,
    clustered: Shape,
    range: u32,
    load: Load,
    /// Of each tree: the records that a leaf holds, and that a page above does.
    capacities: Vec<[usize; 2]>,
}

impl TableJob {
    pub(super) fn new(mix: TableMix, settings: &Settings) -> Result<Self> {
        let Settings { protocol, tree, .. } = settings;
        let TableSettings { gpp, mvcc, range, load } = settings.table;
        require!(tree.fill.is_none(), "a table is loaded by inserts; leave out --fill");
        require!(tree.inner_fill.is_none(), "a table is loaded by inserts; leave out --inner-fill");
        require!(
            protocol.info().keeps_rows,
            "{} reads back what it writes, and {protocol} stores nothing; choose another protocol",
            mix.name()
        );
        require!(
            mix != TableMix::Transfer || range.is_none(),
            "transfer reads the whole table or single rows; leave --range out"
        );
        let (spec, setting) = spec_and_setting(settings);
        let range = range.unwrap_or(TableSettings::DEFAULT_RANGE);
        let workload = TableWorkload::new(mix, &spec, &setting, range)?;

        let mut options = Options::new(gpp.unwrap_or_default(), mvcc.unwrap_or_default());
        options.layout = tree.layout;
        options.record_cap = tree.record_cap;
        let mut capacities = Vec::new();
        for shape in options.shapes(tree.page_size).map(|shape| protocol.shape(shape)) {
            options.layout.check(&shape)?;
            capacities.push(tree.capacities(&shape));
        }
        let [clustered, _] = options.shapes(tree.page_size);
        Ok(Self { workload, options, clustered, range, load: load.unwrap_or_default(), capacities })
    }
}

impl Outline for TableJob {
    fn name(&self) -> &str {
        self.workload.mix().name()
    }

    fn record(&self, record: &mut RunConfig) {
        record_spec(self.workload.spec(), self.options.record_cap, record);
        record.set("gpp", name_of(&self.options.gpp));
        record.set("mvcc", name_of(&self.options.mvcc));
        if self.workload.mix() != TableMix::Transfer {
            record.set("range", self.range);
        }
        record.set("load", name_of(&self.load));
    }

    fn warnings(&self) -> &[String] {
        &[]
    }

    fn events(&self) -> u64 {
        self.workload.events()
    }

    fn max_events(&self) -> u64 {
        self.workload.max_events()
    }

    fn writes(&self) -> bool {
        self.workload.mix().writes()
    }

    fn shape(&self) -> Shape {
        self.clustered
    }

    fn trees(&self) -> u64 {
        2
    }

    fn pages(&self, events: u64) -> u64 {
        let rows = self.workload.rows_after(events).max(1);
        // Every page is taken to be half full.
        let pages = |&[per_leaf, fan_out]: &[usize; 2]| {
            let leaves = (2 * rows).div_ceil(per_leaf as u64);
            leaves + leaves.div_ceil((fan_out as u64 / 2).max(2) - 1)
        };
        self.capacities.iter().map(pages).sum()
    }

    fn least_loaded_pages(&self) -> u64 {
        self.pages(0) / 2
    }

    fn memory_bytes(&self, events: u64) -> u64 {
        self.workload.rows_after(events) * CHECKER_BYTES + UNDO_BYTES
    }
}
