//! `bench export`: stored results in the formats of other tools.

use std::path::PathBuf;

use smo_results::ExportFormat;
use smo_text::flags;

use crate::error::Result;
use crate::outputs::{console, stored};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Files of results, or folders that --out made
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// What is printed
    #[arg(long, default_value = "csv", value_parser = flags::named::<ExportFormat>("format"))]
    format: ExportFormat,
}

pub(crate) fn execute(args: &Args) -> Result<()> {
    console::print(smo_results::export(&stored::read(&args.paths)?, args.format))
}
