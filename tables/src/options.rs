//! How a table is built.

use smo_store::LayoutKind;

/// Whether a secondary record guesses the page of its row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Gpp {
    /// No: every lookup descends the clustered tree, as in InnoDB.
    #[default]
    Off,
    /// It names the leaf where the row was put.
    On,
    /// It does, and a lookup that misses repairs it.
    Cleanout,
}

impl Gpp {
    /// Each mode with its name.
    pub const ALL: [(&str, Self); 3] =
        [("off", Self::Off), ("on", Self::On), ("cleanout", Self::Cleanout)];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].0
    }
}

/// How a snapshot knows which versions it sees.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mvcc {
    /// By a copy of the active transactions' ids, as in InnoDB.
    #[default]
    ReadView,
    /// By one commit number.
    Scn,
}

impl Mvcc {
    /// Each mode with its name.
    pub const ALL: [(&str, Self); 2] = [("readview", Self::ReadView), ("scn", Self::Scn)];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].0
    }
}

/// A table's settings. The default is InnoDB's way throughout.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// How the secondary index leads to a row.
    pub gpp: Gpp,
    /// How visibility is decided.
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
        Gpp::ALL.into_iter().flat_map(|(_, gpp)| Mvcc::ALL.map(|(_, mvcc)| Self::new(gpp, mvcc)))
    }
}
