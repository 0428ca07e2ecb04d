//! The timed run: workers take numbered transactions from one counter, and time each.
//!
//! The driver knows nothing of trees. [`Transactions`] says what a transaction does.

mod counted;
mod headway;
mod holdings;
mod intervals;
mod pace;
mod phase;
mod recorder;
mod rehearsal;
mod service;
mod shared;
mod transactions;
mod worker;

pub(crate) use intervals::{IntervalReport, Intervals};
pub(crate) use recorder::{Latencies, Overhead, Recorder};
pub(crate) use rehearsal::own_cost_ns;
pub(crate) use shared::{Driver, Extent};
pub(crate) use transactions::Transactions;
pub(crate) use worker::Worker;
