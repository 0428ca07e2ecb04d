//! Where InnoDB keeps each field. Every number is big-endian.

use std::fmt;

use serde::Serialize;

/// A page's position in its tablespace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct PageNo(pub u32);

impl PageNo {
    const NONE: u32 = u32::MAX;

    /// Reads a page number that may be absent.
    pub(crate) fn read(bytes: &[u8], at: usize) -> Option<Self> {
        Some(get32(bytes, at)).filter(|&number| number != Self::NONE).map(Self)
    }

    pub(crate) fn write(page: Option<Self>, bytes: &mut [u8], at: usize) {
        put32(bytes, at, page.map_or(Self::NONE, |page| page.0));
    }
}

impl fmt::Display for PageNo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The header and trailer of every page.
pub(crate) mod fil {
    pub const PAGE_NO: usize = 4;
    pub const PREV: usize = 8;
    pub const NEXT: usize = 12;
    pub const LSN: usize = 16;
    pub const TYPE: usize = 24;
    pub const FLUSH_LSN: usize = 26;
    pub const SPACE_ID: usize = 34;
    pub const HEADER_BYTES: usize = 38;
    pub const TRAILER_BYTES: usize = 8;
}

/// Values of [`fil::TYPE`].
pub(crate) mod page_type {
    pub const ALLOCATED: usize = 0;
    pub const INODE: usize = 3;
    pub const IBUF_BITMAP: usize = 5;
    pub const SPACE_HEADER: usize = 8;
    pub const DESCRIPTORS: usize = 9;
    pub const BLOB: usize = 10;
    pub const MYSQL_COMPRESSED: usize = 14;
    pub const MYSQL_ENCRYPTED: std::ops::RangeInclusive<usize> = 15..=17;
    /// In MariaDB, the root of a table changed by an instant `ALTER`. MySQL uses the same number
    /// for [`DICTIONARY_BLOB`].
    pub const INSTANT_ROOT: usize = 18;
    pub const DICTIONARY_BLOB: usize = 18;
    pub const MYSQL_LOB: std::ops::RangeInclusive<usize> = 22..=24;
    pub const DICTIONARY: usize = 17853;
    pub const RTREE: usize = 17854;
    pub const INDEX: usize = 17855;
}

/// The space header, on page 0.
pub(crate) mod fsp {
    pub const SPACE_ID: usize = 38;
    pub const SIZE: usize = 46;
    pub const FREE_LIMIT: usize = 50;
    pub const FLAGS: usize = 54;
    pub const FRAGMENT_PAGES_USED: usize = 58;
    pub const FREE_EXTENTS: usize = 62;
    pub const FRAGMENT_EXTENTS: usize = 78;
    pub const FULL_FRAGMENT_EXTENTS: usize = 94;
    pub const NEXT_SEGMENT_ID: usize = 110;
    pub const FULL_INODE_PAGES: usize = 118;
    pub const FREE_INODE_PAGES: usize = 134;
    pub const DESCRIPTORS: usize = 150;
}

/// An extent descriptor, from its start.
pub(crate) mod xdes {
    pub const SEGMENT_ID: usize = 0;
    pub const NODE: usize = 8;
    pub const STATE: usize = 20;
    /// Two bits a page; the lower is set if the page is free.
    pub const BITMAP: usize = 24;

    pub const STATE_UNUSED: u32 = 0;
    pub const STATE_FRAGMENTS: u32 = 2;
    pub const STATE_FULL_FRAGMENTS: u32 = 3;
    pub const STATE_SEGMENT: u32 = 4;
}

/// The header of an index page.
pub(crate) mod index {
    pub const N_SLOTS: usize = 38;
    pub const HEAP_TOP: usize = 40;
    pub const N_HEAP: usize = 42;
    pub const FREE: usize = 44;
    pub const GARBAGE: usize = 46;
    pub const LAST_INSERT: usize = 48;
    pub const DIRECTION: usize = 50;
    pub const N_RECS: usize = 54;
    pub const MAX_TRX_ID: usize = 56;
    pub const LEVEL: usize = 64;
    pub const ID: usize = 66;
    pub const LEAF_SEGMENT: usize = 74;
    pub const INNER_SEGMENT: usize = 84;
    pub const HEADER_END: usize = 94;
    pub const INFIMUM: usize = 99;
    pub const SUPREMUM: usize = 112;
    pub const HEAP: usize = 120;

    /// Set in [`N_HEAP`] unless the records are REDUNDANT.
    pub const COMPACT: usize = 0x8000;
    /// Above any real tree's root.
    pub const MAX_LEVEL: usize = 100;

    /// Slots grow downwards from the trailer.
    pub fn slot(page_bytes: usize, slot: usize) -> usize {
        page_bytes - super::fil::TRAILER_BYTES - 2 * (slot + 1)
    }
}

/// A COMPACT record's header, counted backwards from its origin.
pub(crate) mod record {
    pub const HEADER_BYTES: usize = 5;
    pub const FLAGS_AND_OWNED: usize = 5;
    pub const HEAP_NO_AND_TYPE: usize = 4;
    pub const NEXT: usize = 2;

    pub const MIN_REC: u8 = 0x10;
    pub const DELETED: u8 = 0x20;
    pub const OWNED: u8 = 0x0f;

    /// DB_TRX_ID and DB_ROLL_PTR, after a row's key.
    pub const SYSTEM_COLUMN_BYTES: usize = 13;
    /// The page number after a node pointer's key.
    pub const CHILD_BYTES: usize = 4;
}

/// What differs in a REDUNDANT page. A record's fields are counted backwards from its origin.
pub(crate) mod redundant {
    pub const INFIMUM: usize = 101;
    pub const SUPREMUM: usize = 116;
    pub const HEAP: usize = 125;

    pub const HEADER_BYTES: usize = 6;
    /// Two bytes, whose lowest bit is set if each column's end is given in one byte, not two.
    pub const COLUMNS_AND_SHORT: usize = 4;
    /// A flag of MySQL's instant `ALTER`: a byte of version lies before the header.
    pub const VERSIONED: u8 = 0x40;
}

fn array<const N: usize>(bytes: &[u8], at: usize) -> [u8; N] {
    std::array::from_fn(|i| bytes[at + i])
}

/// Two-byte fields are offsets and counts, so they are read as `usize`.
pub(crate) fn get16(bytes: &[u8], at: usize) -> usize {
    u16::from_be_bytes(array(bytes, at)).into()
}

pub(crate) fn get32(bytes: &[u8], at: usize) -> u32 {
    u32::from_be_bytes(array(bytes, at))
}

pub(crate) fn get64(bytes: &[u8], at: usize) -> u64 {
    u64::from_be_bytes(array(bytes, at))
}

/// Keeps the low 16 bits, which is how a negative offset to the next record is stored.
pub(crate) fn put16(bytes: &mut [u8], at: usize, value: usize) {
    bytes[at..at + 2].copy_from_slice(&(value as u16).to_be_bytes());
}

pub(crate) fn put32(bytes: &mut [u8], at: usize, value: u32) {
    bytes[at..at + 4].copy_from_slice(&value.to_be_bytes());
}

pub(crate) fn put64(bytes: &mut [u8], at: usize, value: u64) {
    bytes[at..at + 8].copy_from_slice(&value.to_be_bytes());
}
