//! Integer keys: the type and the order of the primary key's first column.
//!
//! The file may declare them. Otherwise the user gives the type, and [`reading`] holds it against
//! a [`sample`] of the records.

mod length;
mod reading;
mod sample;

use std::cmp::Ordering;
use std::fmt;
use std::ops::RangeInclusive;

use clap::ValueEnum;
use serde::{Serialize, Serializer};

pub(crate) use self::reading::Reading;
use crate::page::IndexPage;
use crate::{Error, Result};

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
    Tinyint,
    Smallint,
    Mediumint,
    Int,
    Bigint,
    TinyintUnsigned,
    SmallintUnsigned,
    MediumintUnsigned,
    IntUnsigned,
    BigintUnsigned,
}

impl KeyType {
    /// The signed and the unsigned type of a width, or none.
    pub(crate) fn of_width(bytes: usize) -> impl Iterator<Item = Self> {
        Self::value_variants().iter().copied().filter(move |other| other.bytes() == bytes)
    }

    pub(crate) fn bytes(self) -> usize {
        match self {
            Self::Tinyint | Self::TinyintUnsigned => 1,
            Self::Smallint | Self::SmallintUnsigned => 2,
            Self::Mediumint | Self::MediumintUnsigned => 3,
            Self::Int | Self::IntUnsigned => 4,
            Self::Bigint | Self::BigintUnsigned => 8,
        }
    }

    pub(crate) fn is_signed(self) -> bool {
        matches!(self, Self::Tinyint | Self::Smallint | Self::Mediumint | Self::Int | Self::Bigint)
    }

    /// How many values the type has.
    fn values(self) -> i128 {
        1 << (8 * self.bytes())
    }

    pub(crate) fn range(self) -> RangeInclusive<i128> {
        let lowest = if self.is_signed() { -self.values() / 2 } else { 0 };
        lowest..=lowest + self.values() - 1
    }

    /// InnoDB stores an integer as its distance from the type's lowest value, so that keys sort
    /// as bytes. A descending index stores it in the same way.
    pub(crate) fn decode(self, page: &[u8], at: usize) -> Key {
        let bytes = &page[at..at + self.bytes()];
        let stored = bytes.iter().fold(0, |high, &byte| high << 8 | i128::from(byte));
        Key(self.range().start() + stored)
    }
}

impl fmt::Display for KeyType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.to_possible_value().expect("no variant is skipped").get_name())
    }
}

/// The way that keys run from an index's first leaf to its last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Order {
    Ascending,
    Descending,
}

impl Order {
    /// `Less` if `left` comes first in the index.
    pub(crate) fn compare(self, left: Key, right: Key) -> Ordering {
        match self {
            Self::Ascending => left.cmp(&right),
            Self::Descending => right.cmp(&left),
        }
    }
}

/// What an index's first column sorts by.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sorting {
    pub key_type: KeyType,
    pub order: Order,
}

impl Sorting {
    /// Refuses a page whose records are not sorted in this way.
    pub fn check(self, page: IndexPage) -> Result<()> {
        let Self { key_type, order } = self;
        let keys = page.keyed_records()?.into_iter().map(|record| page.key(record, key_type));
        if keys.is_sorted_by(|&left, &right| order.compare(left, right).is_le()) {
            return Ok(());
        }
        let why = format!("read as such, the keys of page {} are out of order", page.number);
        Err(Error::WrongKeyType { key_type, why })
    }
}
