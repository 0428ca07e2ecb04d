//! The key of each row, by its number in order of birth.

use std::sync::Arc;

use crate::key_list::KeyList;
use crate::random::{Distribution, Permutation, Seed};

/// `Waves` has this many sets of stripes, of which about half hold rows at any time.
const PHASES: u64 = 8;
/// The stripes in each set.
const STRIPES: u64 = 8;

/// Only `Drawn` and `Listed` give two rows one key, and they are used with inserts alone.
#[derive(Debug)]
pub(crate) enum Keys {
    Ascending {
        space: u64,
    },
    Descending {
        space: u64,
    },
    Shuffled(Permutation),
    /// Each row goes to the end of a random one of the `runs`, which start `span` apart.
    Tails {
        runs: u64,
        span: u64,
        seed: Seed,
    },
    /// Each `generation` of rows falls at random into its own stripes of the key space, so some
    /// stripes fill while others drain. Spread evenly, inserts and deletes would cancel out in
    /// every leaf, and splits and merges would soon stop.
    Waves {
        generation: u64,
        places: Permutation,
    },
    /// Even keys for the loaded rows, then an odd key in the middle of each full leaf.
    MidLeaf {
        loaded: u64,
        rows_per_leaf: u64,
        leaves: Permutation,
    },
    /// The loaded rows evenly over `1..=range`, then draws from that range.
    Drawn {
        loaded: u64,
        range: u64,
        distribution: Distribution,
        seed: Seed,
    },
    Listed(Arc<KeyList>),
}

impl Keys {
    /// Waves for a tree that holds `rows` at a time, with keys below `space`, a power of two.
    pub(crate) fn waves(rows: u64, space: u64, seed: Seed) -> Self {
        let generation = rows.div_ceil(PHASES / 2).max(1);
        Self::Waves { generation, places: Permutation::new(space / PHASES, seed) }
    }

    /// How many rows can be given a key.
    pub(crate) fn len(&self) -> u64 {
        match self {
            Self::Ascending { space } | Self::Descending { space } => space - 1,
            Self::Shuffled(places) | Self::Waves { places, .. } => places.len(),
            Self::Tails { span, .. } => *span,
            Self::MidLeaf { loaded, leaves, .. } => loaded + leaves.len(),
            Self::Drawn { .. } => u64::MAX,
            Self::Listed(list) => list.len(),
        }
    }

    /// The most distinct keys that there can be.
    pub(crate) fn distinct(&self) -> u64 {
        if let Self::Drawn { range, .. } = self { *range } else { self.len() }
    }

    #[inline(always)]
    pub(crate) fn of(&self, row: u64) -> u64 {
        match *self {
            Self::Ascending { .. } => row + 1,
            Self::Descending { space } => space - 1 - row,
            Self::Shuffled(ref places) => places.at(row),
            Self::Tails { runs, span, seed } => seed.stream(row).below(runs) * span + row,
            Self::Waves { generation, ref places } => {
                let place = places.at(row);
                let width = places.len() / STRIPES;
                let offset = place & (width - 1);
                (place - offset) * PHASES + row / generation % PHASES * width + offset
            }
            Self::MidLeaf { loaded, rows_per_leaf, ref leaves } => match row.checked_sub(loaded) {
                None => 2 * (row + 1),
                Some(nth) => 2 * (leaves.at(nth) * rows_per_leaf + rows_per_leaf / 2) + 1,
            },
            Self::Drawn { loaded, range, .. } if row < loaded => {
                1 + (u128::from(row) * u128::from(range) / u128::from(loaded)) as u64
            }
            Self::Drawn { range, ref distribution, seed, .. } => {
                1 + distribution.draw(&mut seed.stream(row), row, range)
            }
            Self::Listed(ref list) => list.at(row),
        }
    }
}
