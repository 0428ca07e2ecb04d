//! Small random changes to the length of work, so that repeats interleave in other ways.

use super::Picos;
use crate::random::SplitMix;

/// Each stretch of work is up to this many 1,024ths shorter or longer, and on average neither.
const REACH: u64 = 128;

pub(super) struct Jitter(Option<SplitMix>);

impl Jitter {
    /// With no seed, it changes nothing.
    pub fn new(seed: Option<u64>) -> Self {
        Self(seed.map(SplitMix))
    }

    #[inline]
    pub fn vary(&mut self, time: Picos) -> Picos {
        let Some(random) = &mut self.0 else { return time };
        (time * (1024 - REACH + random.below(2 * REACH + 1))) >> 10
    }
}
