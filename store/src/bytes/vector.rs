//! Comparing a window of adjacent keys at once, with the widest instructions that this CPU has.

use super::Bytes;

/// The keys in a window.
pub(crate) const WINDOW: usize = 32;

/// A way to compare that this CPU is known to support.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Vector(InstructionSet);

#[derive(Clone, Copy, Debug)]
enum InstructionSet {
    Portable,
    #[cfg(all(target_arch = "x86_64", unix))]
    Avx2,
    #[cfg(all(target_arch = "x86_64", unix))]
    Avx512,
}

impl Vector {
    /// Every way that works here, the fastest last.
    fn supported() -> impl Iterator<Item = Self> {
        let kinds = [
            (InstructionSet::Portable, true),
            #[cfg(all(target_arch = "x86_64", unix))]
            (InstructionSet::Avx2, is_x86_feature_detected!("avx2")),
            #[cfg(all(target_arch = "x86_64", unix))]
            (InstructionSet::Avx512, is_x86_feature_detected!("avx512f")),
        ];
        kinds.into_iter().filter_map(|(kind, works)| works.then_some(Self(kind)))
    }

    pub(crate) fn best() -> Self {
        Self::supported().last().unwrap_or(Self(InstructionSet::Portable))
    }
}

impl Bytes<'_> {
    /// A bit for each of the little-endian `u64`s in `LINES` cache lines at `offset` that is at or
    /// below `key`. That is a [`WINDOW`] at most.
    #[inline(always)]
    pub(crate) fn at_or_below<const LINES: usize>(
        self,
        vector: Vector,
        offset: usize,
        key: u64,
    ) -> u32 {
        const { assert!(LINES * 8 <= WINDOW) };
        let offset = self.inside(offset);
        match vector.0 {
            InstructionSet::Portable => self.compare_each(offset, LINES * 8, key),
            // SAFETY: a `Vector` is made only for what the CPU supports, and `SLACK` is a window.
            #[cfg(all(target_arch = "x86_64", unix))]
            InstructionSet::Avx2 => unsafe {
                super::x86::compare_avx2::<LINES>(self.start.add(offset), key)
            },
            // SAFETY: as above.
            #[cfg(all(target_arch = "x86_64", unix))]
            InstructionSet::Avx512 => unsafe {
                super::x86::compare_avx512::<LINES>(self.start.add(offset), key)
            },
        }
    }

    #[inline(never)]
    fn compare_each(self, offset: usize, len: usize, key: u64) -> u32 {
        (0..len).fold(0, |bits, index| {
            bits | u32::from(self.u64_le(offset + index * 8) <= key) << index
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bytes::PageBuf;

    #[test]
    fn every_way_gives_the_same_answer() {
        let buffer = PageBuf::new(4096);
        let mut rng = fastrand::Rng::with_seed(7);
        for round in 0..200 {
            // Keys on both sides of 2^63, where a signed comparison would go wrong.
            let mut keys: Vec<u64> = (0..WINDOW).map(|_| rng.u64(..) >> (round % 3 * 30)).collect();
            keys.sort_unstable();
            let offset = rng.usize(..400) * 8;
            keys.iter()
                .zip(0..)
                .for_each(|(&key, index)| buffer.bytes().set_u64_le(offset + index * 8, key));
            for key in keys.iter().flat_map(|&key| [key.wrapping_sub(1), key]).chain([0, u64::MAX])
            {
                for vector in Vector::supported() {
                    let expected = keys.partition_point(|&other| other <= key);
                    let window = buffer.bytes().at_or_below::<4>(vector, offset, key);
                    let line = buffer.bytes().at_or_below::<1>(vector, offset, key);
                    assert_eq!(
                        (u64::from(window), line),
                        ((1 << expected) - 1, window & 0xff),
                        "{vector:?}"
                    );
                }
            }
        }
    }
}
