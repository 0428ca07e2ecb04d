//! The ways a B+tree can split and merge pages under concurrency, each in a folder with a README
//! that argues its correctness, and an independent checker of the trees that they build.
//!
//! This crate is a part of `smo-bench`. Only what `smo-bench` re-exports is a supported API.

#![forbid(unsafe_code)]

mod blink;
mod blink_olc;
mod check;
mod classic;
mod common;
mod crew;
mod durable;
mod lock;
mod null;
mod olc;
mod olc_adaptive;
mod olc_buffered;
mod optiql;
mod polar;
mod protocol;
mod registry;
mod tree;

pub use blink::merge_under;
pub use check::{Checker, Damage, Survey, check};
pub use common::{Merge, Shrink, scan_leaves, wants_merge};
pub use crew::{Crew, CrewError, Outcome};
pub use polar::couple_down;
pub use protocol::{Info, OptionInfo, Options, Protocol};
pub use registry::{Choice, ChoiceError, Protocols};
pub use tree::{Background, Place, Row, Tree, Visit};
