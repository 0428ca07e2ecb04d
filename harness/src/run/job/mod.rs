//! What a run does: which trees it loads, what a transaction is, and what must be there afterwards.

mod outline;
mod rows;
mod table;

pub(crate) use outline::{Loaded, Outline, tree_shape};
pub(crate) use rows::{RowJob, RowTree};
use smo_workloads::{TableMix, sysbench_refusal};
pub(crate) use table::{LoadedTable, TableJob};

use super::settings::Settings;
use crate::error::{Error, Result};

/// A workload of any kind, checked and sized.
#[derive(Clone)]
pub(crate) enum Job {
    /// Single operations on the rows of one tree.
    Rows(RowJob),
    /// Transactions on a table.
    Table(TableJob),
}

impl Job {
    pub(crate) fn new(settings: &Settings) -> Result<Self> {
        let name = settings.workload.workload.as_deref();
        match (name.and_then(TableMix::named), settings.table.given()) {
            (Some(mix), _) => TableJob::new(mix, settings).map(Self::Table),
            (None, None) => RowJob::new(settings).map(Self::Rows),
            (None, Some(flag)) => {
                let tables = TableMix::ALL.map(|(_, name, _)| name).join(", ");
                let misplaced = format!("{flag} is for tables; give --workload, one of {tables}");
                Err(Error::Input(name.and_then(sysbench_refusal).unwrap_or(misplaced)))
            }
        }
    }
}

impl std::ops::Deref for Job {
    type Target = dyn Outline;

    fn deref(&self) -> &Self::Target {
        match self {
            Self::Rows(rows) => rows,
            Self::Table(table) => table,
        }
    }
}
