//! How full the pages of a loaded tree are.

/// How many records each loaded page of a level gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fill {
    /// This many, or as many as fit.
    Records(usize),
    /// From half full to full, as long random inserts leave them: 69% on average.
    ///
    /// With every page at 69%, none would split until the tree had grown by almost half, and then
    /// all would. With fills of density 1/x², pages split at one rate from the first insert on.
    Random,
}

impl Fill {
    /// As many records as fit.
    pub const FULL: Self = Self::Records(usize::MAX);

    /// The records in page number `nth` of a level, whose pages hold `capacity`.
    pub(crate) fn records(self, nth: usize, capacity: usize) -> usize {
        match self {
            Self::Records(records) => records.clamp(1, capacity),
            Self::Random => {
                // Multiples of the golden ratio cover 0 to 1 evenly, however few are taken.
                let even = (nth as f64 * 0.618_033_988_749_895 + 0.5).fract();
                ((capacity as f64 / (2.0 - even)).round() as usize).clamp(2, capacity)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An insert meets a page in proportion to its rows, and splits it if it is full.
    #[test]
    fn random_fills_split_at_the_long_run_rate_from_the_start() {
        const CAPACITY: usize = 400;
        let pages: Vec<_> = (0..10_000).map(|nth| Fill::Random.records(nth, CAPACITY)).collect();
        let rows: usize = pages.iter().sum();
        let mean = rows as f64 / pages.len() as f64;
        assert!((mean / CAPACITY as f64 - 2f64.ln()).abs() < 0.002, "{mean}");
        for growth in [0.1, 0.3, 0.9] {
            let overflows = |&&len: &&usize| len as f64 * (1.0 + growth) > CAPACITY as f64;
            let splits = pages.iter().filter(overflows).count() as f64;
            let due = rows as f64 * growth / mean;
            assert!((splits / due - 1.0).abs() < 0.03, "{splits} for {due}");
        }
    }
}
