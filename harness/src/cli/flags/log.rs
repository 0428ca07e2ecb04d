//! Flags that choose what is kept on disk.

use std::path::PathBuf;

use smo_store::{Commit, Growth, LogSettings};
use smo_text::{flags, require};

use crate::error::Result;
use crate::run::settings::{Durability, PoolSize};

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Durability")]
pub(crate) struct LogFlags {
    /// What a commit waits for: nothing, the write to the redo log, or the disk
    #[arg(long, default_value = "off", value_parser = flags::named::<Commit>("log mode"))]
    log: Commit,
    /// Keep the data file and the log here, for `bench recover` [default: temporary files]
    #[arg(long, value_name = "DIR")]
    data_dir: Option<PathBuf>,
    /// When the data file grows: in the background, or inside an allocation as in MySQL
    #[arg(long, value_name = "WHEN", default_value = "ahead")]
    #[arg(value_parser = flags::named::<Growth>("file growth"))]
    file_growth: Growth,
    /// The most redo that may await a checkpoint before commits wait for one [default: 512MiB]
    #[arg(long, value_name = "BYTES", value_parser = log_size)]
    log_size: Option<u64>,
    /// Keep only this much of the tree in memory: bytes, or a share of the loaded tree such as 25%
    #[arg(long, value_name = "SIZE", default_value = "off", value_parser = PoolSize::parse_or_off)]
    buffer_pool: std::option::Option<PoolSize>,
}

impl LogFlags {
    pub(super) fn durability(&self) -> Result<Durability> {
        if self.log == Commit::Off {
            let mend = "needs a log. Add --log write or --log fsync";
            require!(self.data_dir.is_none(), "--data-dir {mend}");
            require!(self.log_size.is_none(), "--log-size {mend}");
        }
        let mut log = LogSettings::new(self.log, self.file_growth);
        log.log_bytes = self.log_size.unwrap_or(log.log_bytes);
        Ok(Durability { log, data_dir: self.data_dir.clone(), buffer_pool: self.buffer_pool })
    }
}

fn log_size(text: &str) -> Result<u64, String> {
    match smo_text::parse_size(text).map_err(|error| error.to_string())? {
        bytes @ 0x1_0000..=0x100_0000_0000 => Ok(bytes),
        _ => Err("give a size from 64KiB to 1024GiB".into()),
    }
}
