//! Runs the real concurrent code under loom, which tries the interleavings and the stale reads that
//! the C++ memory model allows. The simulator shows only what x86 can do.
//!
//! A test states a [`Scenario`], checks that it holds, and then plants a [`Weakness`] to show that
//! it can fail. Only tests depend on this crate.

mod atomic;
mod runtime;
mod scenario;
mod weakness;

pub use runtime::Loom;
pub use scenario::{Scenario, Step};
pub use weakness::Weakness;

/// What loom says when every thread that is left is parked.
pub const DEADLOCK: &str = "deadlock";
/// What loom says of two changes to latched data, if neither happens before the other.
pub const DATA_RACE: &str = "Causality violation";
