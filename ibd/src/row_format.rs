//! The two ways in which an index page lays out its records.

use crate::layout::{get16, index, record, redundant};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RowFormat {
    /// COMPACT or DYNAMIC, which differ only in how they store long columns.
    Compact,
    /// Each record says where each of its columns ends.
    Redundant,
}

impl RowFormat {
    pub fn of(page: &[u8]) -> Self {
        match get16(page, index::N_HEAP) & index::COMPACT {
            0 => Self::Redundant,
            _ => Self::Compact,
        }
    }

    pub fn infimum(self) -> usize {
        match self {
            Self::Compact => index::INFIMUM,
            Self::Redundant => redundant::INFIMUM,
        }
    }

    pub fn supremum(self) -> usize {
        match self {
            Self::Compact => index::SUPREMUM,
            Self::Redundant => redundant::SUPREMUM,
        }
    }

    /// Where the user records begin.
    pub fn heap(self) -> usize {
        match self {
            Self::Compact => index::HEAP,
            Self::Redundant => redundant::HEAP,
        }
    }

    /// The fixed part of a record's header, whose first byte holds the flags.
    pub fn header_bytes(self) -> usize {
        match self {
            Self::Compact => record::HEADER_BYTES,
            Self::Redundant => redundant::HEADER_BYTES,
        }
    }

    /// The length of the first column of the user record at `origin`, if the record gives it.
    pub fn first_column_bytes(self, page: &[u8], origin: usize) -> Option<usize> {
        if self == Self::Compact {
            return None;
        }
        let header = origin - redundant::HEADER_BYTES;
        let ends = header - usize::from(page[header] & redundant::VERSIONED != 0);
        // The high bits of an end mark a column that is null, or stored off the page.
        Some(match get16(page, origin - redundant::COLUMNS_AND_SHORT) & 1 {
            0 => get16(page, ends - 2) & 0x3fff,
            _ => usize::from(page[ends - 1] & 0x7f),
        })
    }
}
