//! Copies of pages, on their way to the data file.

use std::ops::RangeInclusive;

use smo_runtime::{Io, Runtime, Work};

use super::format::{image, seal};
use super::{Disk, FileId, Log, Lsn};
use crate::frames::Header;
use crate::{Bytes, Context, PageNo, Result};

/// Pages in the order of their numbers.
#[derive(Default)]
pub(crate) struct Batch {
    numbers: Vec<PageNo>,
    images: Vec<u8>,
    /// How many of the images have their checksums.
    sealed: usize,
    newest: Lsn,
}

impl Batch {
    /// Copies a page that is latched. Its checksum is made later, with no latch held.
    pub(crate) fn add<R: Runtime>(
        &mut self,
        cx: &Context<R>,
        number: PageNo,
        page: Bytes<'_>,
        header: &Header<R>,
    ) {
        let at = self.images.len();
        self.images.resize(at + page.size(), 0);
        page.read(0, &mut self.images[at..]);
        R::touch(cx.local(), &header.block, Work::read(page.size()));
        self.numbers.push(number);
        self.newest = self.newest.max(image::lsn(page));
    }

    pub(super) fn is_full<R: Runtime>(&self, log: &Log<R>) -> bool {
        self.images.len() >= log.state.settings.batch_bytes
    }

    /// Its first page and its last.
    pub(crate) fn span(&self) -> Option<RangeInclusive<PageNo>> {
        Some(*self.numbers.first()?..=*self.numbers.last()?)
    }

    /// Drops each page for which `kept` has false.
    pub(crate) fn retain(&mut self, kept: &[bool]) {
        let size = self.page_size();
        let mut len = 0;
        for from in (0..kept.len()).filter(|&from| kept[from]) {
            if from != len {
                self.numbers[len] = self.numbers[from];
                self.images.copy_within(from * size..(from + 1) * size, len * size);
            }
            len += 1;
        }
        self.numbers.truncate(len);
        self.images.truncate(len * size);
    }

    pub(crate) fn clear(&mut self) {
        self.numbers.clear();
        self.images.clear();
        self.sealed = 0;
    }

    /// For a planted fault: the pages will not wait for their log.
    pub(crate) fn forget_log(&mut self) {
        self.newest = Lsn::default();
    }

    /// Writes the log first, then the copies, and only then the pages in their places.
    pub(crate) fn write_safely<R: Runtime>(&mut self, cx: &Context<R>, log: &Log<R>) -> Result<()> {
        let disk = &*log.state.disk;
        let pages = self.numbers.len() as u64;
        if pages == 0 {
            return Ok(());
        }
        self.seal();
        log.writer.flush(cx, self.newest)?;
        cx.io(Io::Write { bytes: self.images.len() as u64 });
        disk.write(FileId::Doublewrite, 0, &self.images)?;
        cx.io(Io::Sync);
        disk.sync(FileId::Doublewrite)?;
        self.write_in_place(cx, disk)?;
        cx.io(Io::Sync);
        disk.sync(FileId::Data)?;
        log.state.count(|activity| activity.pages_written += pages);
        Ok(())
    }

    /// Writes each run of adjacent pages at once, and empties the batch.
    pub(crate) fn write_in_place<R: Runtime>(
        &mut self,
        cx: &Context<R>,
        disk: &dyn Disk,
    ) -> Result<()> {
        self.seal();
        let page_size = self.page_size();
        let mut images = self.images.as_slice();
        for run in self.numbers.chunk_by(|left, right| left.get() + 1 == right.get()) {
            let (bytes, rest) = images.split_at(run.len() * page_size);
            images = rest;
            cx.io(Io::Write { bytes: bytes.len() as u64 });
            disk.write(FileId::Data, u64::from(run[0].get()) * page_size as u64, bytes)?;
        }
        self.clear();
        Ok(())
    }

    fn seal(&mut self) {
        let size = self.page_size().max(1);
        self.images.chunks_mut(size).skip(self.sealed).for_each(seal);
        self.sealed = self.numbers.len();
    }

    fn page_size(&self) -> usize {
        self.images.len() / self.numbers.len().max(1)
    }
}
