//! The terminal. Results go to standard output, and all else to standard error.
//!
//! Use these in place of `println!`, which panics on a closed pipe and tears the progress bar.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::LazyLock;

use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};

use crate::error::{Error, Result};
use crate::run::interrupt;

/// Draws on standard error, and only if that is a terminal.
static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// Writes `text` to standard output as it is.
///
/// A closed pipe is no error, so that a verdict keeps its exit code. It stops further work.
pub(crate) fn print(text: impl Display) -> Result<()> {
    let written = BARS.suspend(|| {
        let mut out = io::stdout().lock();
        write!(out, "{text}").and_then(|()| out.flush())
    });
    match written {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
            interrupt::request(Error::OutputClosed);
            Ok(())
        }
        other => other.map_err(|error| Error::Machine(format!("cannot write the output: {error}"))),
    }
}

/// Writes a line to standard error.
pub(crate) fn note(line: impl Display) {
    _ = BARS.suspend(|| writeln!(io::stderr(), "{line}"));
}

pub(crate) fn warn(warning: impl Display) {
    note(format_args!("warning: {warning}"));
}

/// Says why the command ends.
pub(crate) fn fail(error: &Error) {
    _ = BARS.clear();
    _ = match error {
        Error::OutputClosed => Ok(()),
        Error::Interrupted => writeln!(io::stderr(), "{error}"),
        _ => writeln!(io::stderr(), "error: {error}"),
    };
}

/// A progress bar of `len` steps, which disappears when it is dropped.
pub(crate) fn progress_bar(len: u64) -> ProgressBar {
    styled_bar(len, "{bar:30} {percent:>3}%  {wide_msg}")
}

/// A [`progress_bar`] that shows the time left.
pub(crate) fn countdown(len: u64) -> ProgressBar {
    styled_bar(len, "{bar:24} {pos}/{len} runs, {eta} left  {wide_msg}")
}

fn styled_bar(len: u64, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template);
    let bar = BARS.add(ProgressBar::new(len));
    bar.with_style(style.expect("the template is valid")).with_finish(ProgressFinish::AndClear)
}
