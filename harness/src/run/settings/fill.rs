//! How full a loaded tree's pages are.

use smo_results::Setting;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fill {
    /// Every page alike.
    Percent(usize),
    /// From half full to full, as random inserts leave them.
    Random,
}

impl Fill {
    pub(crate) const FULL: Self = Self::Percent(100);
    pub(crate) const RANDOM_NAME: &str = "random";

    /// The mean of the records in pages that hold `capacity`.
    pub(crate) fn mean_of(self, capacity: usize) -> usize {
        let percent = match self {
            Self::Percent(percent) => percent,
            Self::Random => 69,
        };
        (capacity * percent / 100).max(1)
    }

    /// What the store is to put in pages that hold `capacity`, and need at `least` so many.
    pub(crate) fn of(self, capacity: usize, least: usize) -> smo_store::Fill {
        match self {
            Self::Percent(_) => smo_store::Fill::Records(self.mean_of(capacity).max(least)),
            Self::Random => smo_store::Fill::Random,
        }
    }
}

impl From<Fill> for Setting {
    fn from(fill: Fill) -> Self {
        match fill {
            Fill::Percent(percent) => percent.into(),
            Fill::Random => Fill::RANDOM_NAME.into(),
        }
    }
}
