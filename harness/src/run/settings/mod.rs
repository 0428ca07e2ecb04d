//! What is to be run, as plain data. [`Config`](super::config::Config) checks it as a whole.

mod durability;
mod platform;
mod timing;

pub(crate) use durability::Durability;
pub(crate) use platform::Platform;
use smo_protocols::Choice;
use smo_runtime::Wait;
use smo_store::LayoutKind;
use smo_tables::{Gpp, Mvcc};
use smo_workloads::Spec;
pub(crate) use timing::{MAX_INTERVALS, Timing};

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
}

impl Settings {
    /// `workload` on real cores, with every default.
    pub(crate) fn new(protocol: Choice, workload: Spec) -> Self {
        Self {
            protocol,
            tree: TreeSettings::default(),
            workload,
            table: TableSettings::default(),
            platform: Platform::Native,
            threads: None,
            wait: Wait::default(),
            timing: Timing::default(),
            repeat: None,
            durability: Durability::default(),
        }
    }
}

/// The pages of the tree.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TreeSettings {
    pub(crate) layout: LayoutKind,
    pub(crate) page_size: usize,
    pub(crate) record_cap: Option<usize>,
    /// How full the loaded leaves are, in percent.
    pub(crate) fill: Option<usize>,
}

impl Default for TreeSettings {
    fn default() -> Self {
        Self { layout: LayoutKind::default(), page_size: 16 << 10, record_cap: None, fill: None }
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
