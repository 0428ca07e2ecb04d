//! What a version is stamped with: its writer, its commit number and its undo address.

const SERIAL_BITS: u32 = 48;

/// A writing transaction's place in the order in which they ended, from one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct CommitNo(pub(crate) u64);

/// How a version names its transaction: by id under a read view, and by undo address under SCN.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Writer(pub(crate) u64);

impl Writer {
    /// Wrote the rows that were there before any transaction.
    pub(crate) const LOADER: Self = Self(0);
}

/// Where a slot or a record is in the undo log: its segment, and its serial number there. None is
/// ever reused, so an address that outlives its record leads to nothing, and never to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Address(pub(crate) u64);

impl Address {
    /// Serial numbers start at one.
    pub(crate) const NOWHERE: Self = Self(0);

    pub(crate) fn new(segment: usize, serial: u64) -> Self {
        Self((segment as u64) << SERIAL_BITS | serial)
    }

    pub(crate) fn segment(self) -> usize {
        (self.0 >> SERIAL_BITS) as usize
    }

    pub(crate) fn serial(self) -> u64 {
        self.0 & ((1 << SERIAL_BITS) - 1)
    }
}
