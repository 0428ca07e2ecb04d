//! How a table is built.

use clap::ValueEnum;
use smo_store::LayoutKind;

/// Whether a secondary record guesses the page of its row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Gpp {
    /// No: every lookup descends the clustered tree, as in InnoDB.
    #[default]
    Off,
    /// It names the leaf where the row was put.
    On,
    /// It does, and a lookup that misses repairs it.
    Cleanout,
}

/// How a snapshot knows which versions it sees.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Mvcc {
    /// By a copy of the active transactions' ids, as in InnoDB.
    #[default]
    #[value(name = "readview")]
    ReadView,
    /// By one commit number.
    Scn,
}

/// A table's settings. The default is InnoDB's way throughout.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    pub gpp: Gpp,
    pub mvcc: Mvcc,
    /// The layout of both trees.
    pub layout: LayoutKind,
    /// The most records in a page of either tree.
    pub record_cap: Option<usize>,
}

impl Options {
    /// These modes, on uncapped pages of the default layout.
    pub fn new(gpp: Gpp, mvcc: Mvcc) -> Self {
        Self { gpp, mvcc, ..Self::default() }
    }

    /// Every pair of modes.
    pub fn all() -> impl Iterator<Item = Self> {
        let with_each = |&gpp| Mvcc::value_variants().iter().map(move |&mvcc| Self::new(gpp, mvcc));
        Gpp::value_variants().iter().flat_map(with_each)
    }
}
