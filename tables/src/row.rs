//! A row, and a version of it as the clustered tree stores it.

use std::ops::Range;

use crate::Mvcc;
use crate::stamp::{Address, CommitNo, Writer};

/// A row's primary key.
pub type Id = u32;

/// A row of sysbench's table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Row {
    pub id: Id,
    /// The indexed column, whose values may repeat.
    pub k: u32,
    /// The columns `c` and `pad`.
    pub text: [u8; Self::TEXT_SIZE],
}

impl Row {
    /// The bytes of `c` and `pad` together.
    pub const TEXT_SIZE: usize = 180;
    /// The bytes of `c`, which comes first.
    pub const C_SIZE: usize = 120;

    /// A row whose text is zeros.
    pub fn new(id: Id, k: u32) -> Self {
        Self { id, k, text: [0; Self::TEXT_SIZE] }
    }
}

// The stored fields. Only a table that uses commit numbers has the last.
const DELETED: usize = 0;
const WRITER: Range<usize> = 1..9;
const PREVIOUS: Range<usize> = 9..17;
const K: Range<usize> = 17..21;
const TEXT: Range<usize> = K.end..K.end + Row::TEXT_SIZE;
const COMMITTED: Range<usize> = TEXT.end..TEXT.end + 8;

/// Stands for a commit number that has not been filled in.
const UNKNOWN: u64 = u64::MAX;

/// A row as one transaction left it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Version {
    pub(crate) row: Row,
    /// The delete mark. The record stays until no snapshot can see an older version.
    pub(crate) deleted: bool,
    pub(crate) writer: Writer,
    /// The writer's commit number, once a reader has looked it up.
    pub(crate) committed: Option<CommitNo>,
    /// The undo record that holds the version before: InnoDB's roll pointer.
    pub(crate) previous: Address,
}

impl Version {
    pub(crate) const MAX_SIZE: usize = COMMITTED.end;

    pub(crate) fn size(mvcc: Mvcc) -> usize {
        if mvcc == Mvcc::Scn { COMMITTED.end } else { TEXT.end }
    }

    /// A version older than every snapshot.
    pub(crate) fn loaded(row: Row) -> Self {
        Self {
            row,
            deleted: false,
            writer: Writer::LOADER,
            committed: Some(CommitNo::default()),
            previous: Address::NOWHERE,
        }
    }

    /// The row, unless this version deletes it.
    #[inline]
    pub(crate) fn live(&self) -> Option<&Row> {
        (!self.deleted).then_some(&self.row)
    }

    #[inline]
    pub(crate) fn decode(id: Id, value: &[u8]) -> Self {
        let word = |range| u64::from_be_bytes(field(value, range));
        let committed = if value.len() < COMMITTED.end { UNKNOWN } else { word(COMMITTED) };
        Self {
            row: Row { id, k: u32::from_be_bytes(field(value, K)), text: field(value, TEXT) },
            deleted: value[DELETED] != 0,
            writer: Writer(word(WRITER)),
            committed: (committed != UNKNOWN).then_some(CommitNo(committed)),
            previous: Address(word(PREVIOUS)),
        }
    }

    #[inline]
    pub(crate) fn encode(&self, value: &mut [u8]) {
        value[DELETED] = self.deleted.into();
        value[WRITER].copy_from_slice(&self.writer.0.to_be_bytes());
        value[PREVIOUS].copy_from_slice(&self.previous.0.to_be_bytes());
        value[K].copy_from_slice(&self.row.k.to_be_bytes());
        value[TEXT].copy_from_slice(&self.row.text);
        if let Some(committed) = value.get_mut(COMMITTED) {
            committed.copy_from_slice(&self.committed.map_or(UNKNOWN, |it| it.0).to_be_bytes());
        }
    }
}

#[inline(always)]
fn field<const N: usize>(value: &[u8], range: Range<usize>) -> [u8; N] {
    value[range].try_into().expect("a field has the size of its range")
}
