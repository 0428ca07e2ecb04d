//! `bench calibrate`: measures this machine into a profile.

use std::io::Write;
use std::path::{Path, PathBuf};

use smo_results::Draft;
use smo_text::require;

use crate::error::{Error, Result};
use crate::outputs::console;
use crate::studies::calibrate;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Write the profile here [default: standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Replace that file if it exists
    #[arg(long, requires = "out")]
    force: bool,
    /// Measure the disk that holds this folder [default: the temporary folder]
    #[arg(long, value_name = "DIR")]
    data_dir: Option<PathBuf>,
}

pub(crate) fn execute(args: &Args) -> Result<()> {
    let data_dir = args.data_dir.clone().unwrap_or_else(std::env::temp_dir);
    require!(data_dir.is_dir(), "{} is not a folder; give --data-dir one", data_dir.display());
    let measure = || {
        calibrate::warn_of_debug_build();
        calibrate::this_machine(&data_dir).map(|machine| machine.to_toml())
    };
    let Some(out) = &args.out else { return console::print(measure()?) };

    let shown = out.display();
    require!(!out.is_dir(), "{shown} is a folder; give --out a file's name");
    require!(args.force || !out.exists(), "{shown} exists; add --force to replace it");
    // Made first, so that a bad path is refused at once, and renamed last, so that it is whole.
    let folder = out.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    require!(folder.is_dir(), "there is no folder {}; create it first", folder.display());
    let unwritable = |error: std::io::Error| format!("cannot write {shown}: {error}");
    let mut draft = Draft::new(out).map_err(|error| Error::Input(unwritable(error)))?;
    let written = draft.file.write_all(measure()?.as_bytes());
    written.and_then(|()| draft.keep()).map_err(|error| Error::Machine(unwritable(error)))?;
    console::print(format_args!("Wrote {shown}. To simulate it, add --machine {shown}\n"))
}
