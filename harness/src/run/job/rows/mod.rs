//! Workloads of single operations on one tree.

mod compare;
mod reads;
mod tree;

use smo_results::RunConfig;
use smo_store::Shape;
use smo_text::require;
use smo_workloads::{Plan, Workload};
pub(crate) use tree::RowTree;

use super::outline::{Outline, record_spec, spec_and_setting};
use crate::error::{Error, Result};
use crate::run::settings::{Fill, Settings, TreeSettings};

/// The checker's notes on each page.
const CHECKER_BYTES: u64 = 64;
const SIZED_BY_FILE: &str = "The workload file sets the value's size, which for YCSB is \
    fieldcount, 10 unless it is set, times fieldlength; give --value-size or --page-size";

/// A workload, and the shape of the tree that it runs on.
#[derive(Clone)]
pub(crate) struct RowJob {
    pub(crate) workload: Workload,
    /// Without the protocol's tag.
    pub(crate) shape: Shape,
    tree: TreeSettings,
    /// The records that a leaf holds, with the protocol's tag.
    capacity: usize,
    fan_out: usize,
}

impl RowJob {
    pub(super) fn new(settings: &Settings) -> Result<Self> {
        let tree = settings.tree;
        let TreeSettings { layout, page_size, record_cap, fill, .. } = tree;
        layout.check(&Shape::new(page_size, 8, 0))?;
        let (spec, setting) = spec_and_setting(settings);
        let plan = Plan::new(&spec, &setting)?;

        let mut shape = Shape::new(page_size, plan.key_size(), plan.value_size());
        shape.record_cap = record_cap;
        let tagged = settings.protocol.shape(shape);
        layout.check(&tagged).map_err(|misfit| match plan.file_sizes_values() {
            true => Error::Input(format!("{misfit}. {SIZED_BY_FILE}")),
            false => misfit.into(),
        })?;
        let [capacity, fan_out] = tree.capacities(&tagged);
        let rows_per_leaf = fill.unwrap_or(Fill::FULL).mean_of(capacity);
        let workload = plan.build(rows_per_leaf as u64)?;
        require!(
            rows_per_leaf == capacity || workload.name() != "near-split",
            "near-split needs full leaves; leave out --fill"
        );
        Ok(Self { workload, shape, tree, capacity, fan_out })
    }

    /// Of the leaves and of the pages above. They are the same for every protocol whose tag fits
    /// beside the rows.
    fn fills(&self) -> [smo_store::Fill; 2] {
        [
            self.tree.fill.unwrap_or(Fill::FULL).of(self.capacity, 1),
            self.tree.inner_fill.unwrap_or(Fill::FULL).of(self.fan_out, 2),
        ]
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
        if let Some(fill) = self.tree.fill {
            record.set("fill", fill);
        }
        if let Some(fill) = self.tree.inner_fill {
            record.set("inner_fill", fill);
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

    fn writes(&self) -> bool {
        self.workload.has_writes()
    }

    fn shape(&self) -> Shape {
        self.shape
    }

    fn trees(&self) -> u64 {
        1
    }

    fn pages(&self, events: u64) -> u64 {
        let leaves = self.workload.peak_leaves(events);
        // The levels above, half full or as loaded, sum to this.
        let loaded = self.tree.inner_fill.unwrap_or(Fill::FULL).mean_of(self.fan_out);
        leaves + leaves.div_ceil(loaded.min(self.fan_out / 2).max(2) as u64 - 1)
    }

    fn least_loaded_pages(&self) -> u64 {
        let leaves = self.workload.peak_leaves(0);
        // Leaves of random sizes may be a few fewer than their mean size says.
        if self.tree.fill == Some(Fill::Random) { leaves - leaves / 50 } else { leaves }
    }

    fn memory_bytes(&self, events: u64) -> u64 {
        self.workload.memory_bytes(events) + self.pages(events) * CHECKER_BYTES
    }
}
