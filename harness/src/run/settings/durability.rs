//! What a run keeps on disk.

use std::path::PathBuf;

use smo_results::RunConfig;
use smo_store::{Commit, Growth, LogSettings};
use smo_text::name_of;

use super::pool_size::PoolSize;

#[derive(Clone, Debug)]
pub(crate) struct Durability {
    pub(crate) log: LogSettings,
    pub(crate) data_dir: Option<PathBuf>,
    pub(crate) buffer_pool: Option<PoolSize>,
}

impl Default for Durability {
    fn default() -> Self {
        Self {
            log: LogSettings::new(Commit::Off, Growth::Ahead),
            data_dir: None,
            buffer_pool: None,
        }
    }
}

impl Durability {
    /// Whether the run has a log, if only to grow the data file.
    pub(crate) fn has_files(&self) -> bool {
        self.logs() || self.log.growth == Growth::Inline
    }

    pub(crate) fn logs(&self) -> bool {
        self.log.commit != Commit::Off
    }

    /// The folder is no setting: results from different ones are of the same configuration.
    pub(crate) fn record(&self, record: &mut RunConfig) {
        record.set("log", name_of(&self.log.commit));
        if self.has_files() {
            record.set("file_growth", name_of(&self.log.growth));
        }
        if self.logs() {
            record.set("log_size", self.log.log_bytes);
        }
        if let Some(size) = self.buffer_pool {
            record.set("buffer_pool", size);
        }
    }
}
