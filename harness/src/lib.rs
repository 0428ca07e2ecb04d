//! Compares the ways a B+tree can split and merge pages under concurrency.
//!
//! This is the library behind the `bench` command. A program that passes its own [`Protocols`] to
//! [`main`] gets every command, for its protocols as for the built-in ones:
//!
//! ```no_run
//! fn main() -> std::process::ExitCode {
//!     smo_bench::main(&smo_bench::Protocols::built_in())
//! }
//! ```
//!
//! The module [`protocol`] has what it takes to write one.
//!
//! What this crate exports is the supported API. The crates that it is built from have none.

// Each wing uses only those below it: `cli`, `studies`, `outputs`, `run`.
mod cli;
mod error;
mod outputs;
pub mod protocol;
mod run;
mod studies;

use std::process::ExitCode;

pub use smo_protocols::Protocols;

/// Runs the `bench` command line of this process with these protocols, and returns its exit code.
///
/// It handles Ctrl-C, and ends the process itself on a usage error or when real threads stall.
pub fn main(protocols: &Protocols) -> ExitCode {
    cli::main(protocols)
}
