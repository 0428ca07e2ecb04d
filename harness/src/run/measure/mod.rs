//! One repeat of a configuration: load, timed run, verification.

mod account;
mod bottleneck;
mod cores;
mod doubts;
mod files;
mod misses;
mod outcome;
mod repeat;
mod series;
mod steadiness;
#[cfg(test)]
mod tests;
mod timed;
mod watch;

pub(crate) use outcome::Outcome;
pub(crate) use repeat::{join, once, silently, with_final_tree};
pub(crate) use series::series;
pub(crate) use watch::{Progress, Watch};
