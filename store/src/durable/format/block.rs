//! The log on disk: the stream of groups, cut into blocks of one sector, in segment files.
//!
//! ```text
//! 0         4     6        8      16      24
//! checksum  used  version  start  synced  payload…
//! ```
//!
//! A crash leaves each block as some write made it, or blank. So a block that fails its checksum is
//! damage, never the log's end. The last block is written again as it fills.

use super::{Fields, VERSION, is_sealed, is_zeros, seal};
use crate::{FileId, Lsn, SECTOR};

const HEADER: usize = 24;
/// The bytes of the stream that a block holds.
pub(crate) const PAYLOAD: usize = SECTOR - HEADER;

/// Where the block that holds `lsn` starts.
pub(crate) fn start_of(lsn: Lsn) -> Lsn {
    Lsn(lsn.0 - lsn.0 % PAYLOAD as u64)
}

/// What was read where a block should be.
pub(crate) enum Block<'a> {
    /// Nothing was written here.
    Blank,
    /// A part of the stream, written when the log was durable up to `synced`.
    Sound { payload: &'a [u8], synced: Lsn },
    /// Anything else.
    Bad,
}

impl<'a> Block<'a> {
    /// Reads the sector that should hold the stream from `start` on.
    pub(crate) fn of(sector: &'a [u8], start: Lsn) -> Self {
        let sound = || {
            let mut fields = Fields(&sector[4..]);
            let used = fields.u16()?;
            let version = fields.u16()?;
            let found = Lsn(fields.u64()?);
            let synced = Lsn(fields.u64()?);
            let payload = fields.bytes(used.into())?;
            (version == VERSION && found == start && is_sealed(sector))
                .then_some(Self::Sound { payload, synced })
        };
        sound().unwrap_or_else(|| if is_zeros(sector) { Self::Blank } else { Self::Bad })
    }
}

/// Appends the blocks that hold `stream`, which lies from the start of a block on.
pub(crate) fn encode(stream: &[u8], start: Lsn, synced: Lsn, out: &mut Vec<u8>) {
    for (payload, start) in stream.chunks(PAYLOAD).zip((start.0..).step_by(PAYLOAD)) {
        let at = out.len();
        out.extend([0; 4]);
        out.extend((payload.len() as u16).to_le_bytes());
        out.extend(VERSION.to_le_bytes());
        out.extend(start.to_le_bytes());
        out.extend(synced.0.to_le_bytes());
        out.extend_from_slice(payload);
        out.resize(at + SECTOR, 0);
        seal(&mut out[at..]);
    }
}

/// How the blocks are dealt into files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Segments {
    /// The blocks in each file.
    pub(super) blocks: u32,
}

impl Segments {
    /// Sixteen files for a log of this length, or more if each would pass 64 MiB.
    pub(crate) fn for_log(log_bytes: u64) -> Self {
        Self { blocks: ((log_bytes / 16).min(64 << 20) / SECTOR as u64).max(2) as u32 }
    }

    /// The length of a full file.
    pub(crate) fn file_bytes(self) -> u64 {
        u64::from(self.blocks) * SECTOR as u64
    }

    /// The number of the segment that holds `lsn`.
    pub(crate) fn number(self, lsn: Lsn) -> u64 {
        lsn.0 / self.start(1).0
    }

    /// Where a segment starts.
    pub(crate) fn start(self, number: u64) -> Lsn {
        Lsn(number * u64::from(self.blocks) * PAYLOAD as u64)
    }

    /// The file that holds `lsn`, and the offset there of its block.
    pub(crate) fn place(self, lsn: Lsn) -> (FileId, u64) {
        let block = lsn.0 / PAYLOAD as u64 % u64::from(self.blocks);
        (FileId::Redo(self.number(lsn)), block * SECTOR as u64)
    }
}
