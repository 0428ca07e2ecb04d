//! `bench recover`: brings back the store in a `--data-dir`, and verifies it.

use std::path::PathBuf;
use std::sync::Arc;

use smo_protocols::Protocols;
use smo_store::{Arena, Folder, Recovery};
use smo_verify::Repaired;

use crate::cli::flags::Format;
use crate::error::{Error, Result};
use crate::outputs::{console, recovery};
use crate::run::host;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The --data-dir of a run that has ended or crashed
    dir: PathBuf,
    /// What is printed
    #[arg(long, default_value = "text", value_parser = Format::among(Format::TEXT_OR_JSON))]
    format: Format,
}

pub(crate) fn execute(args: &Args, protocols: &Protocols) -> Result<()> {
    host::survive_file_size_limit();
    let folder = Arc::new(Folder::open(&args.dir)?);
    let recovery = Recovery::read(folder, &Arena::default(), host::available_bytes())?;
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
