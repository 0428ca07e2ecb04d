//! `bench recover`: brings back the store in a `--data-dir`, and verifies it.

use std::path::PathBuf;
use std::sync::Arc;

use smo_protocols::Protocols;
use smo_store::{Arena, BufferConfig, Folder, Footprint, Recovery};
use smo_text::require;
use smo_verify::Repaired;

use crate::cli::flags::Format;
use crate::error::{Error, Result};
use crate::outputs::{console, recovery};
use crate::run::settings::PoolSize;
use crate::run::{host, pool};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The --data-dir of a run that has ended or crashed
    dir: PathBuf,
    /// Keep only this much in memory: bytes, a share of the data file, or `off` [default: as the run did]
    #[arg(long, value_name = "SIZE", value_parser = PoolSize::parse_or_off)]
    buffer_pool: Option<std::option::Option<PoolSize>>,
    /// What is printed
    #[arg(long, default_value = "text", value_parser = Format::among(Format::TEXT_OR_JSON))]
    format: Format,
}

impl Args {
    /// The pool that was asked for, or the run's, or one for a data file that would not fit in memory.
    fn pool(
        &self,
        Footprint { page_size, pages, pool_frames }: Footprint,
    ) -> Result<Option<BufferConfig>> {
        let room = host::available_bytes() / 4 * 3;
        let bytes = |pages: u64| pages * page_size as u64;
        let least = bytes(BufferConfig::least_frames(1).into());
        let implied = pool_frames
            .map(|frames| bytes(frames.into()))
            .or((bytes(pages) > room).then_some(room));
        let implied = implied.map(|bytes| PoolSize::Bytes(bytes.min(room).max(least)));
        let Some(size) = self.buffer_pool.unwrap_or(implied) else { return Ok(None) };
        pool::check(size, page_size, ("the data file", pages), 1)?;
        let pool = pool::config(size, page_size, [pages; 2]);
        require!(
            bytes(pool.frames.into()) <= host::available_bytes(),
            "a buffer pool of {size} does not fit in memory. Give a smaller --buffer-pool"
        );
        Ok(Some(pool))
    }
}

pub(crate) fn execute(args: &Args, protocols: &Protocols) -> Result<()> {
    host::survive_file_size_limit();
    let folder = Arc::new(Folder::open(&args.dir)?);
    let footprint = Footprint::of(&*folder)?;
    let pool = args.pool(footprint)?;
    let recovery = Recovery::read_within(folder, &Arena::default(), host::available_bytes(), pool)?;
    let protocol = protocols.parse(&recovery.protocol).map_err(|cause| {
        Error::Input(format!("only the program that wrote this store can recover it: {cause}"))
    })?;
    let recovered = Repaired::new(recovery, &protocol)?.check(&mut |_, _| {});
    let recovered = recovered.map_err(|it| Error::Failed(format!("verification failed: {it}")))?;

    let warnings = recovery::warnings(&recovered.replay);
    console::print(match args.format {
        Format::Json => recovery::json(&protocol.to_string(), &recovered, &warnings),
        _ => recovery::text(
            &format!("{protocol}, recovered from {}", args.dir.display()),
            &recovered,
        ),
    })?;
    warnings.iter().for_each(console::warn);
    Ok(())
}
