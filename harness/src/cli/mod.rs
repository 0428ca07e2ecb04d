//! Commands and flags: text in, a typed request out.

mod claims;
mod commands;
mod flags;
mod like;
mod series;
mod sysbench;
mod usage;

use std::process::ExitCode;
use std::time::Duration;

use smo_protocols::Protocols;

use crate::error::Error;
use crate::outputs::console;
use crate::run::interrupt;

/// How long a command has to notice Ctrl-C and tidy up, before the process ends without it.
const GRACE: Duration = Duration::from_secs(3);

pub(crate) fn main(protocols: &Protocols) -> ExitCode {
    let cli = usage::read();
    interrupt::on_abort(console::fail);
    // This holds too for a job that a script started with SIGINT ignored.
    _ = ctrlc::set_handler(|| {
        interrupt::request(Error::Interrupted);
        std::thread::sleep(GRACE);
        interrupt::abort(&Error::Interrupted);
    });
    let ending = cli.and_then(|cli| cli.execute(protocols)).inspect_err(console::fail);
    ending.map_or_else(|error| error.exit_code(), |()| 0).into()
}
