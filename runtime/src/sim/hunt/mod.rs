//! Random schedules that are likely to meet a race.

mod ambushes;
mod freezes;
mod pct;
mod priorities;
mod stores;
mod trails;

pub use pct::Pct;
pub(super) use priorities::Priorities;
