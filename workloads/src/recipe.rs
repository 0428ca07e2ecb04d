//! A workload as a built-in or a file defines it, before flags override it.

use std::sync::Arc;

use crate::generate::{Kind, ScanLength};
use crate::key_list::KeyList;
use crate::spec::Spec;

/// Where new rows go.
#[derive(Clone, Debug)]
pub(crate) enum Order {
    Random,
    Ascending,
    Descending,
    ManyTails,
    Waves,
    NearSplit,
    Listed(Arc<KeyList>),
}

/// Which operations run.
#[derive(Clone, Debug)]
pub(crate) enum Mix {
    InTurn(&'static [Kind]),
    Weighted(Vec<(Kind, f64)>),
    /// Updates, with gets at random for the share of `--reads`.
    UpdatesOrGets,
}

/// The request distributions that only YCSB files can ask for.
#[derive(Clone, Copy, Debug)]
pub(crate) enum YcsbRequests {
    /// The recipe's `rand-type`, over the loaded rows alone.
    AmongLoaded,
    Scrambled {
        exponent: f64,
    },
    Sequential,
    /// The mean age of the row picked, as a share of the loaded rows.
    Exponential(f64),
}

/// Rows to load, and operations to run apart from `--reads`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Size {
    pub rows: u64,
    pub operations: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Recipe {
    pub order: Order,
    pub mix: Mix,
    pub native: Size,
    pub simulated: Size,
    /// The default for 16 KiB pages.
    pub usual_value_size: usize,
    /// The flags that a file stands for. The user's own override them.
    pub stated: Spec,
    pub ycsb_requests: Option<YcsbRequests>,
    pub scan_length: ScanLength,
    /// Identifies the contents of the file that this came from.
    pub digest: Option<u64>,
    pub warnings: Vec<String>,
}

impl Recipe {
    /// Inserts of 8-byte values into an empty tree.
    pub(crate) fn inserts(order: Order) -> Self {
        Self {
            order,
            mix: Mix::InTurn(&[Kind::Insert]),
            native: Size { rows: 0, operations: 2_000_000 },
            simulated: Size { rows: 0, operations: 100_000 },
            usual_value_size: 8,
            stated: Spec::default(),
            ycsb_requests: None,
            scan_length: ScanLength::fixed(100),
            digest: None,
            warnings: Vec::new(),
        }
    }

    /// A mix of operations on a loaded tree.
    pub(crate) fn mixed(order: Order, mix: Mix) -> Self {
        Self { mix, ..Self::inserts(order) }.sized((100_000, 1_000_000), (20_000, 100_000))
    }

    /// Sets the default (rows, operations) of native and of simulated runs.
    pub(crate) fn sized(self, native: (u64, u64), simulated: (u64, u64)) -> Self {
        let size = |(rows, operations)| Size { rows, operations };
        Self { native: size(native), simulated: size(simulated), ..self }
    }

    /// What a file states holds for native and simulated runs alike.
    pub(crate) fn state_rows(&mut self, rows: u64) {
        self.native.rows = rows;
        self.simulated.rows = rows;
    }

    pub(crate) fn state_operations(&mut self, operations: u64) {
        self.native.operations = operations;
        self.simulated.operations = operations;
    }
}
