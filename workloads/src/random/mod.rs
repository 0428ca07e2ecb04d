//! Randomness that can be entered at any position, and is the same on every host: it uses integer
//! arithmetic, IEEE's exact operations and `libm`, never the platform's maths library.

mod distribution;
mod permutation;
mod zipf;

pub(crate) use distribution::Distribution;
pub(crate) use permutation::Permutation;
pub(crate) use zipf::Zipf;

/// 2^64 divided by the golden ratio: SplitMix64's step.
pub(crate) const GOLDEN_GAMMA: u64 = 0x9E37_79B9_7F4A_7C15;

/// SplitMix64's output function.
#[inline]
pub(crate) fn scramble(mut z: u64) -> u64 {
    z = (z ^ (z >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    z ^ (z >> 31)
}

/// Tells one series of words from another.
pub(crate) fn digest(words: impl Iterator<Item = u64>) -> u64 {
    words.fold(1, |hash, word| scramble(hash ^ word).wrapping_add(1))
}

/// A family of independent random streams, one for each number.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Seed(u64);

impl Seed {
    pub(crate) fn new(seed: u64) -> Self {
        Self(scramble(seed.wrapping_add(GOLDEN_GAMMA)))
    }

    /// Another family, unrelated to this one.
    pub(crate) fn next(self) -> Self {
        Self::new(self.0)
    }

    #[inline]
    pub(crate) fn stream(self, number: u64) -> Rng {
        Rng(scramble(self.0.wrapping_add(number)))
    }
}

/// A SplitMix64 stream.
pub(crate) struct Rng(u64);

impl Rng {
    #[inline]
    pub(crate) fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(GOLDEN_GAMMA);
        scramble(self.0)
    }

    /// Uniform in `0..n`.
    #[inline]
    pub(crate) fn below(&mut self, n: u64) -> u64 {
        ((u128::from(self.word()) * u128::from(n)) >> 64) as u64
    }

    /// Uniform in [0, 1).
    #[inline]
    pub(crate) fn unit(&mut self) -> f64 {
        (self.word() >> 11) as f64 / (1u64 << 53) as f64
    }
}
