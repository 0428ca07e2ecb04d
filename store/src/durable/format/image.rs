//! A page as it lies in the data file: its bytes in memory, with a checksum in the first four.

use super::{is_sealed, is_zeros};
use crate::layout::fil;
use crate::{Bytes, Lsn, PageNo};

/// What was read where a page should be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Image {
    /// No page was ever written here.
    Blank,
    /// A whole page.
    Sound { number: PageNo, lsn: Lsn },
    /// A torn or damaged page.
    Bad,
}

impl Image {
    pub(crate) fn of(bytes: &[u8]) -> Self {
        if is_zeros(bytes) {
            return Self::Blank;
        }
        if !is_sealed(bytes) {
            return Self::Bad;
        }
        let number = u32::from_be_bytes(std::array::from_fn(|at| bytes[fil::NUMBER + at]));
        let lsn = u64::from_be_bytes(std::array::from_fn(|at| bytes[fil::LSN + at]));
        Self::Sound { number: PageNo::new(number), lsn: Lsn(lsn) }
    }
}

/// Whether this frame has ever held the page `number`.
pub(crate) fn is_formatted(page: Bytes<'_>, number: PageNo) -> bool {
    number.get() != 0 && page.u32(fil::NUMBER) == number.get()
}

/// The end of the last group that changed the page, or zero if none has.
#[inline]
pub(crate) fn lsn(page: Bytes<'_>) -> Lsn {
    Lsn(page.u64(fil::LSN))
}

#[inline]
pub(crate) fn set_lsn(page: Bytes<'_>, lsn: Lsn) {
    page.set_u64(fil::LSN, lsn.0);
}
