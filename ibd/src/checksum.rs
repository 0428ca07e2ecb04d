//! The two page checksums.

use std::fmt;

use clap::ValueEnum;
use crc_fast::CrcAlgorithm;
use serde::Serialize;

use crate::layout::{fil, get32, put32};

/// How a tablespace's pages are checksummed. Both kinds use CRC-32C.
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

impl Checksum {
    /// Whether the page has the right checksum, and its trailer repeats its LSN.
    pub(crate) fn holds(self, page: &[u8]) -> bool {
        self.fields(page).iter().all(|&(at, value)| get32(page, at) == value)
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

fn crc32c(bytes: &[u8]) -> u32 {
    crc_fast::checksum(CrcAlgorithm::Crc32Iscsi, bytes) as u32
}
