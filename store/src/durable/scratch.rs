//! A disk for pages that must leave memory, and need outlive nothing.

use std::sync::Arc;

use super::{Disk, FileId};
use crate::Result;

/// Keeps only the data file of the disk beneath it, never syncs, and reads through the system's cache.
pub struct Scratch<D>(pub D);

impl<D: Disk> Disk for Scratch<D> {
    fn files(&self) -> Result<Vec<(FileId, u64)>> {
        self.0.files()
    }

    fn read(&self, file: FileId, offset: u64, out: &mut [u8]) -> Result<usize> {
        self.0.read(file, offset, out)
    }

    fn write(&self, file: FileId, offset: u64, bytes: &[u8]) -> Result<()> {
        if file == FileId::Data { self.0.write(file, offset, bytes) } else { Ok(()) }
    }

    fn sync(&self, _: FileId) -> Result<()> {
        Ok(())
    }

    fn remove(&self, file: FileId) -> Result<()> {
        self.0.remove(file)
    }

    fn scratch(&self) -> Arc<dyn Disk> {
        self.0.scratch()
    }
}
