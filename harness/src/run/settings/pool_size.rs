//! The size of a buffer pool, as the user gives it.

use std::fmt;
use std::str::FromStr;

use smo_results::Setting;

/// A share beyond this is more likely a slip than a wish.
const MOST_PERCENT: f64 = 10_000.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PoolSize {
    Bytes(u64),
    /// Of the loaded trees' pages.
    Percent(f64),
}

impl PoolSize {
    /// Its frames, for trees of this many pages.
    pub(crate) fn frames(self, page_size: usize, pages: u64) -> u32 {
        let frames = match self {
            Self::Bytes(bytes) => bytes / page_size as u64,
            Self::Percent(percent) => (pages as f64 * percent / 100.0).ceil() as u64,
        };
        frames.try_into().unwrap_or(u32::MAX)
    }

    /// A size, or `off`.
    pub(crate) fn parse_or_off(text: &str) -> Result<Option<Self>, String> {
        (!text.trim().eq_ignore_ascii_case("off")).then(|| text.parse()).transpose()
    }
}

impl FromStr for PoolSize {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mend = "give bytes, such as 128MiB, or a share of the loaded tree, such as 25%";
        match text.trim().strip_suffix('%').map(|number| number.trim().parse::<f64>()) {
            Some(Ok(percent)) if percent > 0.0 && percent <= MOST_PERCENT => {
                Ok(Self::Percent(percent))
            }
            Some(Ok(_)) => Err("give a share above 0% and up to 10000%".into()),
            Some(Err(_)) => Err(mend.into()),
            None => smo_text::parse_size(text).map(Self::Bytes).map_err(|_| mend.into()),
        }
    }
}

impl fmt::Display for PoolSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Bytes(bytes) => f.write_str(&smo_text::format::bytes(bytes)),
            Self::Percent(percent) => write!(f, "{percent}%"),
        }
    }
}

impl From<PoolSize> for Setting {
    fn from(size: PoolSize) -> Self {
        match size {
            PoolSize::Bytes(bytes) => bytes.into(),
            PoolSize::Percent(_) => size.to_string().as_str().into(),
        }
    }
}
