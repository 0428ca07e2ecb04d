//! How far simulated throughput is from that of real cores.

mod comparison;
mod host;
mod published;
mod threadripper;

pub(crate) use comparison::Comparison;
pub(crate) use host::against_host;
pub(crate) use threadripper::against_threadripper;
