//! Hunts for faults with seeded trials: random schedules, power cuts, and short runs on real
//! threads. It prints nothing.
//!
//! A [`Trial`] is one kind of experiment, wholly decided by a protocol, a layout and a seed. A
//! [`Campaign`] runs it over many seeds, and gives a [`Verdict`].
//!
//! This crate is a part of `smo-bench`. Only what `smo-bench` re-exports is a supported API.

#![forbid(unsafe_code)]

mod bank;
mod call;
mod campaign;
mod case;
mod crash;
mod disk;
mod failure;
mod histories;
mod history;
mod latch_order;
mod litmus;
mod mistaken;
mod panics;
mod plant;
mod players;
mod real_threads;
mod recover;
mod register;
mod scenario;
mod schedule;
mod script;
mod transfers;
mod trial;
mod watchdog;

pub use bank::Bank;
pub use campaign::{Campaign, Monitor, Path, Verdict};
pub use failure::{Check, Failure};
pub use plant::Plant;
pub use recover::{Recovered, Repaired};
pub use trial::Trial;
