//! Flags of the workloads that run transactions on a table.

use smo_tables::{Gpp, Mvcc};
use smo_text::flags;

use crate::run::settings::{Load, TableSettings};

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Tables (oltp-*, index-lookup, transfer)")]
pub(crate) struct TableFlags {
    /// Whether secondary records guess their row's page, and repair wrong guesses [default: off]
    #[arg(long, value_name = "MODE", value_parser = flags::named::<Gpp>("gpp mode"))]
    gpp: Option<Gpp>,
    /// A snapshot is a copy of the active transactions, or one commit number [default: readview]
    #[arg(long, value_name = "MODE", value_parser = flags::named::<Mvcc>("mvcc mode"))]
    mvcc: Option<Mvcc>,
    /// Rows that an index lookup or a range select reads: 1 to 100 [default: 100]
    #[arg(long, value_name = "ROWS", value_parser = flags::count_in::<u32>(1..=100))]
    #[arg(aliases = ["range-size", "oltp-range-size"])]
    range: Option<u32>,
    /// The order in which the table's rows are inserted before the run [default: ordered]
    #[arg(long, value_name = "ORDER", value_parser = flags::named::<Load>("load order"))]
    load: Option<Load>,
    /// Taken so that sysbench's commands run as they are
    #[arg(long = "tables", alias = "oltp-tables-count", value_name = "1", hide = true)]
    #[arg(value_parser = one_table)]
    _tables: Option<u64>,
}

fn one_table(text: &str) -> Result<u64, &'static str> {
    let count = flags::count_in(1..=1)(text);
    count.map_err(|_| "bench has one table; give --tables 1, and all the rows to --table-size")
}

impl TableFlags {
    pub(super) fn settings(&self) -> TableSettings {
        TableSettings { gpp: self.gpp, mvcc: self.mvcc, range: self.range, load: self.load }
    }
}
