//! Random schedules that are likely to meet a race.

mod freezes;
mod pct;
mod priorities;
mod random;
mod stores;

pub use pct::Pct;
pub(super) use priorities::Priorities;
pub(super) use random::SplitMix;
