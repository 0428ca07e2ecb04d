//! Reads the command line, and mends clap's advice where we know better.

use clap::Parser;
use clap::error::{ContextKind, ContextValue, ErrorKind};

use super::commands::Cli;
use super::sysbench;
use crate::error::Result;

/// The process's command. As clap does, it ends the process after the help or a usage error.
pub(super) fn read() -> Result<Cli> {
    let words = sysbench::hyphenated(std::env::args_os());
    let is = |command: &str| words.get(1).is_some_and(|word| word == command);
    Cli::try_parse_from(&words).map_err(|mut error| {
        let measures = is("run") || is("sweep") || error.kind() == ErrorKind::InvalidSubcommand;
        if let Some(explained) = sysbench::explain(&error).filter(|_| measures) {
            return explained;
        }
        if is("run") && is_about_list(&error) {
            let tip = "`bench sweep` takes a comma list where `bench run` takes one value";
            error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
        }
        error.exit()
    })
}

fn is_about_list(error: &clap::Error) -> bool {
    let text = |kind| error.get(kind).map(ToString::to_string).unwrap_or_default();
    // The commas of `--cpus` are within its one value.
    text(ContextKind::InvalidValue).contains(',')
        && !text(ContextKind::InvalidArg).contains("--cpus")
}
