//! What orders the buffered writes to one key.

/// A write's version, and whether it is a delete. Of two writes, the newer has the higher tag.
///
/// It is one word, with the version above the delete's bit, so that one store publishes both.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Tag(u64);

impl Tag {
    /// Older than any write, since versions start at one. Zeroed memory reads as this.
    pub(crate) const OLDEST: Self = Self(0);

    /// The tag of a put of `value`, or of a delete if there is none.
    #[inline]
    pub(crate) fn of_write(version: u64, value: Option<&[u8]>) -> Self {
        Self(version << 1 | u64::from(value.is_none()))
    }

    /// The lowest tag that a write of this version can have.
    #[inline]
    pub(crate) fn lowest_of(version: u64) -> Self {
        Self(version << 1)
    }

    #[inline]
    pub(crate) fn version(self) -> u64 {
        self.0 >> 1
    }

    #[inline]
    pub(crate) fn is_delete(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub(crate) fn from_bits(bits: u64) -> Self {
        Self(bits)
    }

    #[inline]
    pub(crate) fn bits(self) -> u64 {
        self.0
    }
}
