//! Searching a sorted array with one trip to memory.
//!
//! A binary search waits for one cache line after another. So the header is followed by hints: the
//! page's last key, and then every 32nd key, padded with the largest `u64`. They are few enough to
//! stay in the cache, and they pick a window of 32 keys, whose lines are all fetched at once.

use std::ops::Range;

use smo_runtime::Work;

use super::{Arrays, Dense, HINTS, LINE};
use crate::bytes::WINDOW;
use crate::{Bytes, Key, Layout};

/// The bytes of hints for this many keys.
pub(super) fn hints_size(keys: usize) -> usize {
    (keys.div_ceil(WINDOW).max(1) * 8).next_multiple_of(LINE)
}

impl Dense {
    /// How many of the page's keys are at or below `key`, and whether the last of those is `key`.
    #[inline(always)]
    pub(super) fn find(&self, page: Bytes<'_>, key: Key) -> (usize, bool, Work) {
        let len = self.len(page);
        let last = page.u64_le(HINTS);
        if key >= last {
            return (len, key == last && len > 0, Work::search(1, 1));
        }
        let arrays = self.arrays(Self::level(page));
        let low = self.window_of(page, arrays, key);
        if arrays.payload_size <= 8 {
            let start = arrays.payloads + low * arrays.payload_size;
            let size = WINDOW * arrays.payload_size;
            (0..=4).for_each(|quarter| page.prefetch(start + quarter * size / 4));
        }
        let bits = match self.key_size {
            8 => page.at_or_below::<4>(self.vector, arrays.keys + low * 8, key),
            _ => self.compare_narrow(page, arrays, low, key),
        };
        // Stale keys past the end could count only on an empty page: the last key is in their way.
        let rank = len.min(low + bits.trailing_ones() as usize);
        let found = rank > 0 && self.key_at(page, arrays, rank - 1) == key;
        (rank, found, Work::search(3 + (arrays.keys - HINTS) / LINE, 2))
    }

    /// The index at which the window of `key` starts, for a key below the last.
    #[inline(always)]
    fn window_of(&self, page: Bytes<'_>, arrays: &Arrays, key: Key) -> usize {
        // The first hint is the page's last key, which is above `key`. Its bit is forced on, so that
        // the count of trailing ones goes on past it.
        let mut line = HINTS;
        let mut hints = 0;
        let mut first = 1;
        while line < arrays.keys {
            hints +=
                (page.at_or_below::<1>(self.vector, line, key) | first).trailing_ones() as usize;
            line += LINE;
            first = 0;
        }
        (hints - 1) * WINDOW
    }

    /// Starts to fetch the records from the window of `key` on, together with that window.
    #[inline(always)]
    pub(super) fn prefetch_from(&self, page: Bytes<'_>, key: Key) {
        if key < page.u64_le(HINTS) {
            let arrays = self.arrays(Self::level(page));
            let low = self.window_of(page, arrays, key);
            let len = self.len(page).saturating_sub(low);
            for (array, size) in
                [(arrays.keys, self.key_size), (arrays.payloads, arrays.payload_size)]
            {
                page.prefetch_range(array + low * size, (len * size).min(32 * LINE));
            }
        }
    }

    #[inline(never)]
    fn compare_narrow(&self, page: Bytes<'_>, arrays: &Arrays, low: usize, key: Key) -> u32 {
        (0..WINDOW).fold(0, |bits, index| {
            bits | u32::from(self.key_at(page, arrays, low + index) <= key) << index
        })
    }

    /// Mends the hints after the keys in `changed` have changed or gone, and `len` are left.
    #[inline(always)]
    pub(super) fn refresh_hints(
        &self,
        page: Bytes<'_>,
        arrays: &Arrays,
        changed: Range<usize>,
        len: usize,
    ) {
        let mut hint = changed.start.div_ceil(WINDOW).max(1);
        while hint * WINDOW < changed.end {
            page.set_u64_le(HINTS + hint * 8, self.hint(page, arrays, hint, len));
            hint += 1;
        }
        page.set_u64_le(HINTS, self.hint(page, arrays, 0, len));
    }

    pub(super) fn hints_agree(&self, page: Bytes<'_>) -> bool {
        let arrays = self.arrays(Self::level(page));
        let len = self.len(page);
        (0..(arrays.keys - HINTS) / 8)
            .all(|hint| page.u64_le(HINTS + hint * 8) == self.hint(page, arrays, hint, len))
    }

    #[inline(always)]
    fn hint(&self, page: Bytes<'_>, arrays: &Arrays, hint: usize, len: usize) -> Key {
        let index = if hint == 0 { len.wrapping_sub(1) } else { hint * WINDOW };
        if index < len { self.key_at(page, arrays, index) } else { Key::MAX }
    }
}
