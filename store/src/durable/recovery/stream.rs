//! Reading the log back, and telling its end from damage.

use crate::durable::format::Control;
use crate::durable::format::block::{self, Block, PAYLOAD};
use crate::{Disk, Error, FileId, Lsn, Result, SECTOR};

const READ_BYTES: usize = 256 << 10;

/// How the stream ended.
pub(super) struct StreamEnd {
    /// Where its first gap is, or its end.
    pub(super) end: Lsn,
    /// Bytes that were found after a gap.
    pub(super) stranded_bytes: u64,
}

/// Shows `consume` the stream from `checkpoint` on, in pieces, up to its first gap.
///
/// A power cut can lose any block that was not synced, and keep later ones. But each block says how
/// far the log was synced when it was written, so a gap that no crash could have made is found out.
pub(super) fn read(
    disk: &dyn Disk,
    control: &Control,
    checkpoint: Lsn,
    mut consume: impl FnMut(&[u8]) -> Result<()>,
) -> Result<StreamEnd> {
    let segments = control.segments;
    let first = block::start_of(checkpoint);
    let mut ending = StreamEnd { end: first, stranded_bytes: 0 };
    let mut known_synced = control.synced;
    let mut chunk = vec![0; READ_BYTES];
    let mut piece = Vec::new();
    for (file, len) in disk.files()? {
        let FileId::Redo(number) = file else { continue };
        if number < segments.number(first) {
            continue;
        }
        let mut start = segments.start(number).max(first);
        for offset in (segments.place(start).1..len).step_by(READ_BYTES) {
            let len = disk.read(file, offset, &mut chunk)?;
            let sectors = chunk[..len].chunks_exact(SECTOR);
            for (sector, offset) in sectors.zip((offset..).step_by(SECTOR)) {
                match Block::of(sector, start) {
                    Block::Blank => {}
                    Block::Sound { payload, synced } => {
                        known_synced = known_synced.max(synced);
                        if start == ending.end {
                            let before_checkpoint = (checkpoint - start) as usize;
                            piece
                                .extend_from_slice(payload.get(before_checkpoint..).unwrap_or(&[]));
                            ending.end = start + payload.len() as u64;
                        } else {
                            ending.stranded_bytes += payload.len() as u64;
                        }
                    }
                    Block::Bad => {
                        return Err(Error::damaged(format!(
                            "the log block at byte {offset} of {file} ({start}) fails its checksum"
                        )));
                    }
                }
                start = start + PAYLOAD as u64;
            }
            consume(&piece)?;
            piece.clear();
        }
    }
    if ending.end < known_synced {
        let end = ending.end;
        let (file, offset) = segments.place(ending.end);
        return Err(Error::damaged(format!(
            "the log breaks off at byte {offset} of {file} ({end}), \
             yet it was synced up to {known_synced}"
        )));
    }
    Ok(ending)
}
