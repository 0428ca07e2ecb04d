//! Reads text as people save and type it, for smo-bench.
//!
//! - [`Lines`] and [`read_to_string`] decode a file within stated [`Limits`].
//! - [`find_name`] and [`same_name`] match names, and suggest the nearest.
//! - [`parse_count`] and [`parse_size`] read `250k` and `16KiB`.
//! - [`flags`] reads the values of flags, and [`require!`] refuses bad ones.
//! - [`format`](mod@format) writes counts, sizes and durations for people.
//!
//! Only what `smo-bench` re-exports is a supported API.

#![allow(missing_docs, reason = "no supported API is here")]

mod decode;
pub mod flags;
pub mod format;
mod lines;
mod names;
mod numbers;
mod require;

pub use decode::ReadError;
pub use lines::{Limits, Line, Lines, read_to_string};
pub use names::{
    UnknownName, choose, find_name, find_variant, misspelt_name, name_of, nearest_name, same_name,
};
pub use numbers::{NumberError, parse_count, parse_size};
pub use require::BadInput;
