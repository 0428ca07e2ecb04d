//! Integer keys: the one piece of schema that a user may supply.

use std::fmt;
use std::ops::RangeInclusive;

use clap::ValueEnum;
use serde::{Serialize, Serializer};

use crate::layout::{get32, get64};

/// A decoded key, signed or unsigned. In JSON it is a decimal string, which loses no digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key(pub i128);

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Serialize for Key {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// The SQL type of a key's first column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum KeyType {
    Int,
    Bigint,
    IntUnsigned,
    BigintUnsigned,
}

impl KeyType {
    pub(crate) fn bytes(self) -> usize {
        match self {
            Self::Int | Self::IntUnsigned => 4,
            Self::Bigint | Self::BigintUnsigned => 8,
        }
    }

    pub(crate) fn range(self) -> RangeInclusive<i128> {
        match self {
            Self::Int => i32::MIN.into()..=i32::MAX.into(),
            Self::Bigint => i64::MIN.into()..=i64::MAX.into(),
            Self::IntUnsigned => 0..=u32::MAX.into(),
            Self::BigintUnsigned => 0..=u64::MAX.into(),
        }
    }

    /// InnoDB stores an integer as its distance from the type's lowest value, so that keys sort
    /// as bytes.
    pub(crate) fn decode(self, page: &[u8], at: usize) -> Key {
        let stored = if self.bytes() == 4 { get32(page, at).into() } else { get64(page, at) };
        Key(self.range().start() + i128::from(stored))
    }
}

impl fmt::Display for KeyType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.to_possible_value().expect("no variant is skipped").get_name())
    }
}
