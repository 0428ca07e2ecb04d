//! The seam between the log and whatever holds its files.

use std::fmt;
use std::sync::Arc;

use crate::Result;

/// The bytes that a disk writes whole or not at all.
pub const SECTOR: usize = 512;
/// Memory that is read into past the system's cache starts at a multiple of this.
pub const DIRECT_ALIGN: usize = 4096;

/// One of a store's files. It prints as its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum FileId {
    /// What the store holds, and where its last checkpoint is.
    Control,
    /// The pages.
    Data,
    /// Copies of the pages being written.
    Doublewrite,
    /// One segment of the log.
    Redo(u64),
}

impl FileId {
    /// The file that has this name.
    pub(super) fn named(name: &str) -> Option<Self> {
        let number = name.strip_prefix("redo-").and_then(|rest| rest.strip_suffix(".smo"));
        let segment = number.and_then(|number| number.parse::<u32>().ok());
        let candidates = [Self::Control, Self::Data, Self::Doublewrite].into_iter();
        candidates
            .chain(segment.map(|number| Self::Redo(number.into())))
            .find(|file| file.to_string() == name)
    }
}

impl fmt::Display for FileId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Control => f.write_str("control.smo"),
            Self::Data => f.write_str("data.smo"),
            Self::Doublewrite => f.write_str("doublewrite.smo"),
            Self::Redo(number) => write!(f, "redo-{number:08}.smo"),
        }
    }
}

/// A store's files. Until a file is synced, a power cut may keep or lose each sector written to it.
pub trait Disk: Send + Sync {
    /// Each file and its length, in order.
    fn files(&self) -> Result<Vec<(FileId, u64)>>;

    /// Fills `out` from `offset` on, and returns how much of it the file had. A missing file is empty.
    fn read(&self, file: FileId, offset: u64, out: &mut [u8]) -> Result<usize>;

    /// [`Disk::read`] of one page of the data file, past any cache if it can. `out` is aligned for that.
    fn read_page(&self, offset: u64, out: &mut [u8]) -> Result<usize> {
        self.read(FileId::Data, offset, out)
    }

    /// Writes to a file, which is created if need be. Any hole before `offset` reads as zeros.
    fn write(&self, file: FileId, offset: u64, bytes: &[u8]) -> Result<()>;

    /// Makes a file durable, with all that was written to it.
    fn sync(&self, file: FileId) -> Result<()>;

    /// Removes a file for good, if it is there.
    fn remove(&self, file: FileId) -> Result<()>;

    /// Another, empty disk, whose files need not outlive it.
    fn scratch(&self) -> Arc<dyn Disk>;
}

/// A disk that keeps nothing, for a simulation that needs only the time that writing takes.
#[derive(Debug)]
pub struct NoDisk;

impl Disk for NoDisk {
    fn files(&self) -> Result<Vec<(FileId, u64)>> {
        Ok(Vec::new())
    }

    fn read(&self, _: FileId, _: u64, _: &mut [u8]) -> Result<usize> {
        Ok(0)
    }

    fn write(&self, _: FileId, _: u64, _: &[u8]) -> Result<()> {
        Ok(())
    }

    fn sync(&self, _: FileId) -> Result<()> {
        Ok(())
    }

    fn remove(&self, _: FileId) -> Result<()> {
        Ok(())
    }

    fn scratch(&self) -> Arc<dyn Disk> {
        Arc::new(Self)
    }
}
