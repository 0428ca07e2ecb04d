//! Workloads of single operations on one tree.

mod compare;
mod reads;
mod tree;

use smo_results::RunConfig;
use smo_store::{Level, Shape};
use smo_text::require;
use smo_workloads::{Plan, Workload};
pub(crate) use tree::RowTree;

use super::outline::{Outline, record_spec, spec_and_setting};
use crate::error::Result;
use crate::run::settings::{Settings, TreeSettings};

/// The checker's notes on each page.
const CHECKER_BYTES: u64 = 64;

/// A workload, and the shape of the tree that it runs on.
#[derive(Clone)]
pub(crate) struct RowJob {
    pub(crate) workload: Workload,
    /// Without the protocol's tag.
    pub(crate) shape: Shape,
    /// Loaded leaves are the same for every protocol whose tag fits beside the rows.
    rows_per_leaf: usize,
    fill: Option<usize>,
    fan_out: usize,
}

impl RowJob {
    pub(super) fn new(settings: &Settings) -> Result<Self> {
        let TreeSettings { layout, page_size, record_cap, fill } = settings.tree;
        layout.check(&Shape::new(page_size, 8, 0))?;
        let (spec, setting) = spec_and_setting(settings);
        let plan = Plan::new(&spec, &setting)?;

        let mut shape = Shape::new(page_size, plan.key_size(), plan.value_size());
        shape.record_cap = record_cap;
        let tagged = settings.protocol.shape(shape);
        layout.check(&tagged)?;
        let [capacity, fan_out] =
            [Level::LEAF, Level::LEAF.above()].map(|level| layout.limits(&tagged, level).capacity);
        let rows_per_leaf = (capacity * fill.unwrap_or(100) / 100).max(1);
        let workload = plan.build(rows_per_leaf as u64)?;
        require!(
            rows_per_leaf == capacity || workload.name() != "near-split",
            "near-split needs full leaves; leave out --fill"
        );
        Ok(Self { workload, shape, rows_per_leaf, fill, fan_out })
    }
}

impl Outline for RowJob {
    fn name(&self) -> &str {
        self.workload.name()
    }

    fn record(&self, record: &mut RunConfig) {
        record_spec(self.workload.spec(), self.shape.record_cap, record);
        if let Some(digest) = self.workload.digest() {
            record.set("file_digest", format!("x{digest:016x}"));
        }
        if let Some(fill) = self.fill {
            record.set("fill", fill);
        }
    }

    fn warnings(&self) -> &[String] {
        self.workload.warnings()
    }

    fn events(&self) -> u64 {
        self.workload.events()
    }

    fn max_events(&self) -> u64 {
        self.workload.max_events()
    }

    fn trees(&self) -> u64 {
        1
    }

    fn pages(&self, events: u64) -> u64 {
        let leaves = self.workload.peak_leaves(events);
        // The levels above, half full, sum to this.
        leaves + leaves.div_ceil((self.fan_out as u64 / 2).max(2) - 1)
    }

    fn memory_bytes(&self, events: u64) -> u64 {
        self.workload.memory_bytes(events) + self.pages(events) * CHECKER_BYTES
    }
}
