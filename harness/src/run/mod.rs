//! One run. Nothing here prints.
//!
//! [`settings`] are checked into a [`config`], which has a [`job`]. [`measure`] loads the job, times
//! it with the [`driver`] and verifies it, and gives the outcome.

mod budget;
pub(crate) mod config;
pub(crate) mod counters;
pub(crate) mod driver;
pub(crate) mod host;
pub(crate) mod instructions;
pub(crate) mod interrupt;
pub(crate) mod job;
pub(crate) mod measure;
pub(crate) mod pool;
pub(crate) mod settings;
pub(crate) mod steady;
