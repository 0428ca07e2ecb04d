//! What is to be run, as plain data. [`Config`](super::config::Config) checks it as a whole.

mod durability;
mod fill;
mod percentiles;
mod placement;
mod platform;
mod pool_size;
mod timing;

pub(crate) use durability::Durability;
pub(crate) use fill::Fill;
pub(crate) use percentiles::Percentiles;
pub(crate) use placement::{Pin, Placement};
pub(crate) use platform::Platform;
pub(crate) use pool_size::PoolSize;
use smo_protocols::Choice;
use smo_runtime::Wait;
use smo_store::{LayoutKind, Level, Search, Shape, SplitRule, StoreConfig};
use smo_tables::{Gpp, Mvcc};
use smo_workloads::Spec;
pub(crate) use timing::{MAX_INTERVALS, Timing, Warmup};

/// The most workers in a run.
pub(crate) const MAX_THREADS: usize = 1024;

/// All that decides what is measured. `None` leaves the choice to the workload or the platform.
#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub(crate) protocol: Choice,
    pub(crate) tree: TreeSettings,
    pub(crate) workload: Spec,
    pub(crate) table: TableSettings,
    pub(crate) platform: Platform,
    pub(crate) threads: Option<usize>,
    pub(crate) wait: Wait,
    pub(crate) timing: Timing,
    pub(crate) repeat: Option<u32>,
    pub(crate) durability: Durability,
    pub(crate) sizing: Sizing,
}

impl Settings {
    /// `workload` on real cores, with every default.
    pub(crate) fn new(protocol: Choice, workload: Spec) -> Self {
        Self {
            protocol,
            tree: TreeSettings::default(),
            workload,
            table: TableSettings::default(),
            platform: Platform::native(),
            threads: None,
            wait: Wait::default(),
            timing: Timing::default(),
            repeat: None,
            durability: Durability::default(),
            sizing: Sizing::Given,
        }
    }
}

/// Which defaults fill in what was left open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sizing {
    /// Those of a steady run.
    Steady,
    /// The user gave rows, events or a time. Nothing is added: no warm-up and no batches.
    Given,
}

/// The pages of the tree.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TreeSettings {
    pub(crate) layout: LayoutKind,
    pub(crate) page_size: usize,
    pub(crate) record_cap: Option<usize>,
    /// Of the loaded leaves.
    pub(crate) fill: Option<Fill>,
    /// Of the loaded pages above them.
    pub(crate) inner_fill: Option<Fill>,
    pub(crate) split: SplitRule,
    pub(crate) search: Search,
    /// New leaves that a thread takes at a time.
    pub(crate) stash: usize,
}

impl TreeSettings {
    /// The records that a leaf holds, and that a page above the leaves does.
    pub(crate) fn capacities(&self, shape: &Shape) -> [usize; 2] {
        [Level::LEAF, Level::LEAF.above()].map(|level| self.layout.limits(shape, level).capacity)
    }
}

impl Default for TreeSettings {
    fn default() -> Self {
        Self {
            layout: LayoutKind::default(),
            page_size: 16 << 10,
            record_cap: None,
            fill: None,
            inner_fill: None,
            split: SplitRule::default(),
            search: Search::default(),
            stash: StoreConfig::STASH,
        }
    }
}

/// What only the workloads on a table take.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TableSettings {
    pub(crate) gpp: Option<Gpp>,
    pub(crate) mvcc: Option<Mvcc>,
    pub(crate) range: Option<u32>,
    pub(crate) load: Option<Load>,
}

impl TableSettings {
    /// sysbench's `range_size`.
    pub(crate) const DEFAULT_RANGE: u32 = 100;

    /// The flag of one that is set, if any is.
    pub(crate) fn given(&self) -> Option<&'static str> {
        (self.gpp.map(|_| "--gpp"))
            .or(self.mvcc.map(|_| "--mvcc"))
            .or(self.range.map(|_| "--range"))
            .or(self.load.map(|_| "--load"))
    }
}

/// The order of a table's first inserts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Load {
    #[default]
    Ordered,
    Random,
}
