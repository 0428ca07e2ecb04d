//! Page checksums: the two that are written, and the four that are read.

use std::fmt;

use clap::ValueEnum;
use crc_fast::CrcAlgorithm;
use serde::Serialize;

use crate::layout::{fil, get32, put32};

/// How an export's pages are checksummed, and so which trailer they have. Both kinds use CRC-32C.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum Checksum {
    /// MySQL's, which MariaDB also reads.
    #[default]
    Crc32,
    /// MariaDB's default, which MySQL cannot read.
    #[value(name = "full_crc32")]
    FullCrc32,
}

/// A value of `innodb_checksum_algorithm`, as a page shows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Algorithm {
    /// A constant in place of a checksum.
    None,
    /// The default up to MySQL 5.6.
    Innodb,
    Crc32,
    FullCrc32,
}

/// What [`Algorithm::None`] stores.
const NO_CHECKSUM: u32 = 0xdead_beef;

impl From<Checksum> for Algorithm {
    fn from(checksum: Checksum) -> Self {
        match checksum {
            Checksum::Crc32 => Self::Crc32,
            Checksum::FullCrc32 => Self::FullCrc32,
        }
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::None => "none",
            Self::Innodb => "innodb",
            Self::Crc32 => "crc32",
            Self::FullCrc32 => "full_crc32",
        })
    }
}

impl Checksum {
    /// The algorithm by which a page with this kind of trailer is intact, if there is one.
    ///
    /// Three algorithms share MySQL's trailer. A page keeps the one that was set when it was last
    /// written, so a file may mix them.
    pub(crate) fn passed_by(self, page: &[u8]) -> Option<Algorithm> {
        let holds = |&(at, value): &(usize, u32)| get32(page, at) == value;
        if self.fields(page).iter().all(holds) {
            return Some(self.into());
        }
        if self == Self::FullCrc32 || !holds(&self.lsn_copy(page)) {
            return None;
        }
        let stored = [get32(page, 0), get32(page, page.len() - fil::TRAILER_BYTES)];
        if stored == [NO_CHECKSUM; 2] {
            return Some(Algorithm::None);
        }
        (stored == innodb_sums(page)).then_some(Algorithm::Innodb)
    }

    /// Completes a page whose other fields are final.
    pub(crate) fn seal(self, page: &mut [u8]) {
        let (at, lsn) = self.lsn_copy(page);
        put32(page, at, lsn);
        for (at, value) in self.fields(page) {
            put32(page, at, value);
        }
    }

    fn lsn_copy(self, page: &[u8]) -> (usize, u32) {
        let from_end = match self {
            Self::Crc32 => 4,
            Self::FullCrc32 => 8,
        };
        (page.len() - from_end, get32(page, fil::LSN + 4))
    }

    /// Each field that guards the page, with the value that it should have.
    fn fields(self, page: &[u8]) -> Vec<(usize, u32)> {
        let trailer = page.len() - fil::TRAILER_BYTES;
        match self {
            Self::Crc32 => {
                let sum = crc32c(&page[fil::PAGE_NO..fil::FLUSH_LSN])
                    ^ crc32c(&page[fil::HEADER_BYTES..trailer]);
                vec![self.lsn_copy(page), (0, sum), (trailer, sum)]
            }
            Self::FullCrc32 => {
                vec![self.lsn_copy(page), (trailer + 4, crc32c(&page[..trailer + 4]))]
            }
        }
    }
}

impl fmt::Display for Checksum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.to_possible_value().expect("no variant is skipped").get_name())
    }
}

/// What [`Algorithm::Innodb`] stores in the header and in the trailer.
fn innodb_sums(page: &[u8]) -> [u32; 2] {
    let header = fold(&page[fil::PAGE_NO..fil::FLUSH_LSN]);
    let body = fold(&page[fil::HEADER_BYTES..page.len() - fil::TRAILER_BYTES]);
    [header.wrapping_add(body), fold(&page[..fil::FLUSH_LSN])]
}

/// InnoDB's own hash of a string of bytes.
fn fold(bytes: &[u8]) -> u32 {
    const INNER_MASK: u32 = 1_653_893_711;
    const OUTER_MASK: u32 = 1_463_735_687;
    bytes.iter().map(|&byte| u32::from(byte)).fold(0, |hash, byte| {
        let mixed = ((hash ^ byte ^ INNER_MASK) << 8).wrapping_add(hash);
        (mixed ^ OUTER_MASK).wrapping_add(byte)
    })
}

fn crc32c(bytes: &[u8]) -> u32 {
    crc_fast::checksum(CrcAlgorithm::Crc32Iscsi, bytes) as u32
}
