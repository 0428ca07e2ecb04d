//! Flags of the workloads that run transactions on a table.

use smo_tables::{Gpp, Mvcc};
use smo_text::flags;

use crate::run::settings::{Load, TableSettings};

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Tables (oltp-read-write, oltp-read-only, index-lookup, transfer)")]
pub(crate) struct TableFlags {
    /// Whether secondary records guess their row's page, and repair wrong guesses [default: off]
    #[arg(long, value_name = "MODE", value_parser = flags::named::<Gpp>("gpp mode"))]
    gpp: Option<Gpp>,
    /// A snapshot is a copy of the active transactions, or one commit number [default: readview]
    #[arg(long, value_name = "MODE", value_parser = flags::named::<Mvcc>("mvcc mode"))]
    mvcc: Option<Mvcc>,
    /// Rows that an index lookup or a range select reads: 1 to 100 [default: 100]
    #[arg(long, value_name = "ROWS", value_parser = flags::count_in::<u32>(1..=100))]
    range: Option<u32>,
    /// The order in which the table's rows are inserted before the run [default: ordered]
    #[arg(long, value_name = "ORDER", value_parser = flags::named::<Load>("load order"))]
    load: Option<Load>,
}

impl TableFlags {
    pub(super) fn settings(&self) -> TableSettings {
        TableSettings { gpp: self.gpp, mvcc: self.mvcc, range: self.range, load: self.load }
    }
}
