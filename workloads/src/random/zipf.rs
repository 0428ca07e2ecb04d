//! Zipf's law by rejection-inversion: exact, for any exponent, with no sum over the keys.
//!
//! The method is Hörmann and Derflinger's. It inverts the integral of the curve x^-s, rounds to a
//! rank, and rejects the sliver by which the area around that rank exceeds the rank's own weight.

use super::Rng;

/// Draws rank *k* of *n* with a probability proportional to k^-exponent.
#[derive(Clone, Debug)]
pub(crate) struct Zipf {
    exponent: f64,
    /// Where the area starts, chosen so that rank 1 is never rejected.
    area_start: f64,
    /// A point no further than this below its rank is accepted without the exact test.
    squeeze: f64,
    /// The usual `n`, and where its area ends.
    prepared: (u64, f64),
}

impl Zipf {
    pub(crate) fn new(exponent: f64, usual_n: u64) -> Self {
        let mut zipf = Self { exponent, area_start: 0.0, squeeze: 0.0, prepared: (0, 0.0) };
        zipf.area_start = zipf.area(1.5) - 1.0;
        zipf.squeeze = 2.0 - zipf.inverse_area(zipf.area(2.5) - zipf.weight(2.0));
        zipf.prepared = (usual_n, zipf.area(usual_n as f64 + 0.5));
        zipf
    }

    /// A rank in `0..n`, where 0 is the hottest.
    pub(crate) fn draw(&self, rng: &mut Rng, n: u64) -> u64 {
        let area_end = match self.prepared {
            (usual_n, area_end) if usual_n == n => area_end,
            _ => self.area(n as f64 + 0.5),
        };
        loop {
            let area = self.area_start + rng.unit() * (area_end - self.area_start);
            let x = self.inverse_area(area);
            let rank = ((x + 0.5) as u64).clamp(1, n);
            let k = rank as f64;
            if rank == 1 || k - x <= self.squeeze || area >= self.area(k + 0.5) - self.weight(k) {
                return rank - 1;
            }
        }
    }

    fn weight(&self, x: f64) -> f64 {
        libm::pow(x, -self.exponent)
    }

    /// The integral of the weight from 1 to `x`. `expm1` keeps it accurate near exponent 1.
    fn area(&self, x: f64) -> f64 {
        let q = 1.0 - self.exponent;
        let log = libm::log(x);
        if q == 0.0 { log } else { libm::expm1(q * log) / q }
    }

    fn inverse_area(&self, area: f64) -> f64 {
        let q = 1.0 - self.exponent;
        libm::exp(if q == 0.0 { area } else { libm::log1p((q * area).max(-1.0)) / q })
    }
}
