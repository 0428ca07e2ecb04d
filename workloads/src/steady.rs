//! What it takes to measure a built-in workload in a steady state.

/// The size and the manner of a steady run.
#[derive(Clone, Copy, Debug)]
pub struct Steady {
    /// The tree that it starts from.
    pub start: Start,
    /// Operations before the clock starts, apart from `--reads`.
    pub warmup: u64,
    /// Operations to measure on simulated cores.
    pub simulated: Length,
    /// Operations to measure on real cores, which are cheaper and noisier.
    pub native: u64,
    /// How many a worker takes at a time. It is 1 where their order makes the workload what it is.
    pub batch: u64,
}

/// How many operations a run has.
#[derive(Clone, Copy, Debug)]
pub enum Length {
    /// This many.
    InAll(u64),
    /// This many for each thread, since buffers' backlogs and convoys grow with the threads.
    EachThread(u64),
}

impl Length {
    /// The operations of a run on `threads`.
    pub fn on(self, threads: usize) -> u64 {
        match self {
            Self::InAll(operations) => operations,
            Self::EachThread(operations) => operations * threads.clamp(4, 64) as u64,
        }
    }
}

/// A loaded tree, as full as the workload itself would leave it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    /// About this many rows, in the full pages that appends leave.
    Appended(u64),
    /// About this many rows, in pages as random inserts leave them.
    Scattered(u64),
    /// A full leaf for each operation, under pages as random inserts leave them.
    LeafEach,
    /// A table of this many rows, with at most this many in a page.
    Table {
        /// The rows.
        rows: u64,
        /// Gives a small table a deep tree.
        record_cap: Option<usize>,
    },
}

const ROWS: u64 = 1_000_000;

impl Steady {
    pub(crate) const SCATTERED: Self = Self {
        start: Start::Scattered(ROWS),
        warmup: 40_000,
        simulated: Length::EachThread(12_000),
        native: 2_000_000,
        batch: 16,
    };

    pub(crate) const APPENDED: Self = Self {
        start: Start::Appended(ROWS),
        warmup: 10_000,
        simulated: Length::EachThread(8_000),
        native: 2_000_000,
        batch: 1,
    };

    pub(crate) const NEAR_SPLIT: Self = Self {
        start: Start::LeafEach,
        warmup: 8_000,
        simulated: Length::InAll(64_000),
        native: 64_000,
        batch: 16,
    };
}
