//! Which of *n* things an operation picks.

use super::{Rng, Zipf};
use smo_text::require;

use crate::error::Error;
use crate::spec::{RandSpec, RandType};

/// YCSB's `zipfian` draws from this many items whatever the table's size, then hashes.
const YCSB_ITEMS: u64 = 10_000_000_000;
/// YCSB draws until it meets a row that exists, which in a nearly empty table takes very long.
const MAX_DRAWS: u32 = 32;

/// A distribution over `0..n`, where `n` may change from draw to draw. Shares are from 0 to 1.
#[derive(Clone, Debug)]
pub(crate) enum Distribution {
    Uniform,
    Gaussian {
        terms: u64,
    },
    Special {
        terms: u64,
        key_share: f64,
        draw_share: f64,
    },
    Pareto {
        power: f64,
    },
    Zipfian(Zipf),
    Latest(Zipf),
    Hotspot {
        key_share: f64,
        draw_share: f64,
    },
    /// YCSB's `zipfian`. Ranks hash into `range`, which has room for the rows still to come, so
    /// that the hot rows stay the same while the table grows.
    Scrambled {
        zipf: Zipf,
        range: u64,
    },
    /// YCSB's `sequential`.
    Sequential,
    /// YCSB's `exponential`: a row's age is exponential, with this mean.
    Exponential {
        mean_age: f64,
    },
}

impl Distribution {
    /// The exponent that YCSB fixes for all its Zipf distributions.
    pub(crate) const YCSB_EXPONENT: f64 = 0.99;

    /// Checks every parameter, used or not, and prepares for draws from about `n`.
    pub(crate) fn new(spec: &RandSpec, n: u64) -> Result<Self, Error> {
        let terms = spec.rand_spec_iter.unwrap_or(12);
        require!((1..=1000).contains(&terms), "rand-spec-iter must be 1 to 1,000, not {terms}");
        let h = spec.rand_pareto_h.unwrap_or(0.2);
        require!(h > 0.0 && h < 1.0, "rand-pareto-h must be above 0 and below 1, not {h}");
        let exponent = spec.rand_zipfian_exp.unwrap_or(0.8);
        require!(
            exponent >= 0.0 && exponent.is_finite(),
            "rand-zipfian-exp must be 0 or more, not {exponent}"
        );
        let special = Self::Special {
            terms,
            key_share: share("rand-spec-pct", spec.rand_spec_pct.unwrap_or(1.0))?,
            draw_share: share("rand-spec-res", spec.rand_spec_res.unwrap_or(75.0))?,
        };
        let hotspot = Self::Hotspot {
            key_share: share("rand-hotspot-pct", spec.rand_hotspot_pct.unwrap_or(20.0))?,
            draw_share: share("rand-hotspot-res", spec.rand_hotspot_res.unwrap_or(80.0))?,
        };
        Ok(match spec.rand_type.unwrap_or(RandType::Uniform) {
            RandType::Uniform => Self::Uniform,
            RandType::Gaussian => Self::Gaussian { terms },
            RandType::Special => special,
            RandType::Pareto => Self::Pareto { power: libm::log(h) / libm::log1p(-h) },
            RandType::Zipfian => Self::Zipfian(Zipf::new(exponent, n)),
            RandType::Latest => Self::Latest(Zipf::new(exponent, n)),
            RandType::Hotspot => hotspot,
        })
    }

    pub(crate) fn scrambled(exponent: f64, range: u64) -> Self {
        Self::Scrambled { zipf: Zipf::new(exponent, YCSB_ITEMS), range: range.max(1) }
    }

    /// Pick number `index`, in `0..n`. `n` is at least 1.
    #[inline(always)]
    pub(crate) fn draw(&self, rng: &mut Rng, index: u64, n: u64) -> u64 {
        match self {
            Self::Uniform => rng.below(n),
            _ => self.draw_any(rng, index, n),
        }
    }

    fn draw_any(&self, rng: &mut Rng, index: u64, n: u64) -> u64 {
        let scale = |fraction: f64| ((fraction * n as f64) as u64).min(n - 1);
        match *self {
            Self::Uniform => rng.below(n),
            Self::Gaussian { terms } => scale(bell(rng, terms)),
            Self::Special { terms, key_share, draw_share } => {
                // As in sysbench, one draw picks both the branch and the place in the window.
                let u = rng.unit();
                let in_window = u >= 1.0 - draw_share;
                scale(if in_window { 0.5 + (u - 0.5) * key_share } else { bell(rng, terms) })
            }
            Self::Pareto { power } => scale(libm::pow(rng.unit(), power)),
            Self::Zipfian(ref zipf) => zipf.draw(rng, n),
            Self::Latest(ref zipf) => n - 1 - zipf.draw(rng, n),
            Self::Hotspot { key_share, draw_share } => {
                let hot = ((key_share * n as f64) as u64).clamp(1, n);
                let is_hot = hot == n || rng.unit() < draw_share;
                if is_hot { rng.below(hot) } else { hot + rng.below(n - hot) }
            }
            Self::Scrambled { ref zipf, range } => {
                let mut hash = || ycsb_hash(zipf.draw(rng, YCSB_ITEMS));
                let existing = (0..MAX_DRAWS).map(|_| hash() % range).find(|&row| row < n);
                existing.unwrap_or_else(|| hash() % n)
            }
            Self::Sequential => index % n,
            // The remainder of an exponential is that exponential, cut off at `n`.
            Self::Exponential { mean_age } => {
                n - 1 - (-libm::log1p(-rng.unit()) * mean_age) as u64 % n
            }
        }
    }
}

fn share(name: &str, percent: f64) -> Result<f64, Error> {
    require!((0.0..=100.0).contains(&percent), "{name} must be 0 to 100, not {percent}");
    Ok(percent / 100.0)
}

fn bell(rng: &mut Rng, terms: u64) -> f64 {
    (0..terms).map(|_| rng.unit()).sum::<f64>() / terms as f64
}

/// FNV-1a over the little-endian bytes, without its sign.
fn ycsb_hash(n: u64) -> u64 {
    let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3);
    n.to_le_bytes().into_iter().fold(0xCBF2_9CE4_8422_2325, step).cast_signed().unsigned_abs()
}
