//! The workloads on sysbench's table that have names.

use crate::steady::{Length, Start, Steady};

/// What a table workload's transactions are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TableMix {
    /// sysbench's `oltp_read_write`.
    ReadWrite,
    /// sysbench's `oltp_read_only`.
    ReadOnly,
    /// sysbench's `oltp_write_only`.
    WriteOnly,
    /// sysbench's `oltp_point_select`.
    PointSelect,
    /// sysbench's `oltp_update_non_index`.
    UpdateNonIndex,
    /// sysbench's `oltp_insert`, with ids that ascend as `AUTO_INCREMENT`'s do.
    Insert,
    /// One query through the secondary index.
    IndexLookup,
    /// Transfers and audits. It has [`Transfers`](crate::Transfers), and no [`Statement`]s.
    Transfer,
}

impl TableMix {
    /// Each mix with its name, and what it does in a line.
    pub const ALL: [(Self, &str, &str); 8] = [
        (
            Self::ReadWrite,
            "oltp-read-write",
            "sysbench's transactions on a table: 14 selects, 2 updates, a delete and an insert",
        ),
        (Self::ReadOnly, "oltp-read-only", "the same transactions, with the selects alone"),
        (Self::WriteOnly, "oltp-write-only", "the same transactions, with the writes alone"),
        (Self::PointSelect, "oltp-point-select", "one select of a table's row by its id"),
        (Self::UpdateNonIndex, "oltp-update-non-index", "one update of a table row's text"),
        (Self::Insert, "oltp-insert", "one insert at a table's end, and into its secondary index"),
        (
            Self::IndexLookup,
            "index-lookup",
            "reads of --range rows through a table's secondary index",
        ),
        (Self::Transfer, "transfer", "transfers between accounts, and audits of their total"),
    ];

    /// The mix with this name, if there is one.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().find(|it| smo_text::same_name(it.1, name)).map(|it| it.0)
    }

    /// Its name.
    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    /// Whether its transactions change the table.
    pub fn writes(self) -> bool {
        !matches!(self, Self::ReadOnly | Self::PointSelect | Self::IndexLookup)
    }

    /// How it is measured unless the user gives a size.
    pub fn steady(self) -> Steady {
        let start = Start::Table { rows: 100_000, record_cap: None };
        let usual = Steady {
            start,
            warmup: 4_000,
            simulated: Length::InAll(20_000),
            native: 20_000,
            batch: 2,
        };
        let one_statement = Steady { warmup: 20_000, simulated: Length::InAll(100_000), ..usual };
        match self {
            Self::ReadWrite | Self::ReadOnly => usual,
            Self::WriteOnly => Steady { native: 100_000, ..usual },
            Self::PointSelect => Steady { native: 1_000_000, batch: 16, ..one_statement },
            Self::UpdateNonIndex => Steady { native: 400_000, batch: 16, ..one_statement },
            Self::Insert => Steady { native: 400_000, batch: 1, ..one_statement },
            Self::IndexLookup => Steady { native: 50_000, ..usual },
            // Transfers are to meet, so the accounts are few.
            Self::Transfer => {
                let start = Start::Table { rows: 1000, record_cap: Some(16) };
                Steady {
                    start,
                    warmup: 10_000,
                    simulated: Length::InAll(50_000),
                    native: 100_000,
                    ..usual
                }
            }
        }
    }
}
