//! A view of an index page that trusts none of its bytes.

use std::fmt;
use std::iter::successors;

use serde::Serialize;

use crate::layout::{PageNo, fil, get16, get64, index, page_type, record};
use crate::row_format::RowFormat;
use crate::{Error, Key, KeyType, Result};

/// The role of a record in its page.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum RecordType {
    /// A row.
    Conventional,
    /// A key and the number of a child page.
    NodePointer,
    /// Stands below every key.
    Infimum,
    /// Stands above every key.
    Supremum,
}

impl fmt::Display for RecordType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Conventional => "conventional",
            Self::NodePointer => "node_pointer",
            Self::Infimum => "infimum",
            Self::Supremum => "supremum",
        })
    }
}

/// A record whose header, and first eight bytes, lie inside its page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Record {
    pub origin: usize,
    flags_and_owned: u8,
    is_user: bool,
}

impl Record {
    pub fn is_user(self) -> bool {
        self.is_user
    }

    /// On a node pointer, minus infinity. On a leaf, MariaDB's note of an instant `ALTER`, which
    /// is not a row.
    pub fn is_minimum(self) -> bool {
        self.flags_and_owned & record::MIN_REC != 0
    }

    pub fn is_delete_marked(self) -> bool {
        self.flags_and_owned & record::DELETED != 0
    }

    pub fn owned(self) -> usize {
        (self.flags_and_owned & record::OWNED).into()
    }
}

/// An index page whose heap and directory are in bounds.
#[derive(Clone, Copy)]
pub(crate) struct IndexPage<'a> {
    pub number: PageNo,
    pub bytes: &'a [u8],
    pub row_format: RowFormat,
}

impl<'a> IndexPage<'a> {
    pub fn new(number: PageNo, bytes: &'a [u8]) -> Result<Self> {
        let page = Self { number, bytes, row_format: RowFormat::of(bytes) };
        let slots = page.field(index::N_SLOTS);
        let heap_top = page.field(index::HEAP_TOP);
        page.require(slots >= 2, "its directory lacks the infimum or the supremum")?;
        page.require(
            heap_top + 2 * slots + fil::TRAILER_BYTES <= bytes.len(),
            "its heap overlaps its directory",
        )?;
        page.require(
            page.row_format.heap() + page.field(index::GARBAGE) <= heap_top,
            "it has more garbage than heap",
        )?;
        page.require(page.level() <= index::MAX_LEVEL, "its level is impossibly high")?;
        Ok(page)
    }

    pub fn require(self, condition: bool, fault: &'static str) -> Result<()> {
        if condition { Ok(()) } else { Err(Error::damaged(self.number, fault)) }
    }

    /// A two-byte field of the header.
    pub fn field(self, at: usize) -> usize {
        get16(self.bytes, at)
    }

    pub fn index_id(self) -> u64 {
        get64(self.bytes, index::ID)
    }

    pub fn level(self) -> usize {
        self.field(index::LEVEL)
    }

    pub fn prev(self) -> Option<PageNo> {
        PageNo::read(self.bytes, fil::PREV)
    }

    pub fn next(self) -> Option<PageNo> {
        PageNo::read(self.bytes, fil::NEXT)
    }

    pub fn is_spatial(self) -> bool {
        self.field(fil::TYPE) == page_type::RTREE
    }

    /// Only a root says where its index's segments are.
    pub fn is_root(self) -> bool {
        let segments = &self.bytes[index::LEAF_SEGMENT..index::HEADER_END];
        self.prev().is_none() && self.next().is_none() && segments.iter().any(|&byte| byte != 0)
    }

    /// The bytes of the records on the list, with their headers.
    pub fn data_bytes(self) -> usize {
        self.field(index::HEAP_TOP) - self.row_format.heap() - self.field(index::GARBAGE)
    }

    /// What the page would have for records if it were empty, with its two slots.
    pub fn usable_bytes(self) -> usize {
        index::slot(self.bytes.len(), 1) - self.row_format.heap()
    }

    /// The user records in key order. The header's count bounds the walk, so a cycle ends it.
    pub fn records(self) -> Result<Vec<Record>> {
        let count = self.field(index::N_RECS);
        let most = self.bytes.len() / record::HEADER_BYTES;
        self.require(count <= most, "it counts more records than can fit")?;
        let mut records = Vec::with_capacity(count);
        let mut record = self.record_after(self.row_format.infimum())?;
        while record.is_user() && records.len() < count {
            records.push(record);
            record = self.record_after(record.origin)?;
        }
        let ends_well = record.origin == self.row_format.supremum() && records.len() == count;
        self.require(ends_well, "its record list disagrees with its record count")?;
        Ok(records)
    }

    /// The user records, less the note that MariaDB's instant `ALTER` leaves on the first leaf.
    pub fn keyed_records(self) -> Result<Vec<Record>> {
        let mut records = self.records()?;
        records.retain(|record| !record.is_minimum());
        Ok(records)
    }

    /// The bytes of each of `records` from its origin on. A COMPACT record does not give its
    /// length, so they run up to the fixed header of the next record in the heap, live or freed.
    pub fn bodies(self, records: &[Record]) -> Vec<&'a [u8]> {
        let first_freed = self.record_at(self.field(index::FREE)).ok();
        let freed = successors(first_freed, |freed| self.record_after(freed.origin).ok());
        let header = self.row_format.header_bytes();
        let mut starts: Vec<usize> = (freed.take(self.bytes.len() / header))
            .chain(records.iter().copied())
            .map(|record| record.origin - header)
            .collect();
        starts.sort_unstable();
        let body = |record: &Record| {
            let next = starts.get(starts.partition_point(|&start| start < record.origin));
            &self.bytes[record.origin..next.copied().unwrap_or(self.field(index::HEAP_TOP))]
        };
        records.iter().map(body).collect()
    }

    /// The record that each slot of the directory points to.
    pub fn slots(self) -> Result<Vec<Record>> {
        (0..self.field(index::N_SLOTS))
            .map(|slot| self.record_at(self.field(index::slot(self.bytes.len(), slot))))
            .collect()
    }

    pub fn record_type(self, record: Record) -> RecordType {
        match record.origin {
            origin if origin == self.row_format.infimum() => RecordType::Infimum,
            origin if origin == self.row_format.supremum() => RecordType::Supremum,
            _ if self.level() == 0 => RecordType::Conventional,
            _ => RecordType::NodePointer,
        }
    }

    /// The first column starts at the origin, whatever lengths and null bits come before it.
    pub fn key(self, record: Record, key_type: KeyType) -> Key {
        key_type.decode(self.bytes, record.origin)
    }

    /// The page that a node pointer names, given how long its key is.
    pub fn child(self, pointer: Record, key_bytes: usize) -> Option<PageNo> {
        let at = pointer.origin + key_bytes;
        let in_heap = at + record::CHILD_BYTES <= self.field(index::HEAP_TOP);
        in_heap.then(|| PageNo::read(self.bytes, at)).flatten()
    }

    fn record_after(self, origin: usize) -> Result<Record> {
        let next = self.field(origin - record::NEXT);
        self.record_at(match self.row_format {
            // The offset is relative, and wraps at the page size, which is a power of two.
            RowFormat::Compact => (origin + next) & (self.bytes.len() - 1),
            RowFormat::Redundant => next,
        })
    }

    fn record_at(self, origin: usize) -> Result<Record> {
        let format = self.row_format;
        let heap = format.heap() + format.header_bytes()..self.field(index::HEAP_TOP);
        let is_user = heap.contains(&origin);
        let exists = is_user || origin == format.infimum() || origin == format.supremum();
        self.require(exists, "it points to a record outside its heap")?;
        Ok(Record { origin, flags_and_owned: self.bytes[origin - format.header_bytes()], is_user })
    }
}
