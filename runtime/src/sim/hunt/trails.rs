//! Naming a place in the code by the way that a thread came to it.
//!
//! A latch or a helper has one location for all its callers. Its last few scheduling points tell a
//! rare caller from a hot one.

use std::panic::Location;

/// The bits that stand for one scheduling point.
const PLACE_BITS: u32 = u16::BITS;

/// Each thread's latest scheduling points, the newest lowest.
pub(super) struct Trails {
    trails: Vec<u64>,
    /// The bits of a trail that make a path.
    mask: u64,
}

impl Trails {
    /// A path is the last `points` scheduling points, from one to four.
    pub fn new(threads: usize, points: u32) -> Self {
        Self { trails: vec![0; threads], mask: u64::MAX >> (u64::BITS - points * PLACE_BITS) }
    }

    /// `thread` has come to `location`. Returns its path.
    #[inline]
    pub fn extend(&mut self, thread: usize, location: &Location<'_>) -> u64 {
        let place = (location.line() << 7 ^ location.column()) as u16;
        let trail = &mut self.trails[thread];
        *trail = *trail << PLACE_BITS | u64::from(place);
        *trail & self.mask
    }
}
