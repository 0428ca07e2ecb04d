//! The pages under recovery: read from the data file, and then changed by redo.

use std::collections::BTreeMap;

use smo_runtime::Native;

use super::Replay;
use crate::buffer::Pin;
use crate::durable::format::image::Image;
use crate::{Bytes, Context, Disk, Error, FileId, Lsn, PageNo, Result, Store};

const READ_BYTES: usize = 256 << 10;

/// The frames of a store that no other thread has seen, and which of them are bad.
pub(super) struct PageTable<'a> {
    cx: &'a Context<Native>,
    store: &'a Store<Native>,
    /// No page from here on was read or changed.
    end: u32,
    /// What is wrong with each page that cannot be used, unless redo makes it anew.
    pub(super) bad: BTreeMap<PageNo, &'static str>,
    /// The page in the data file that was changed last.
    newest: (Lsn, PageNo),
}

impl<'a> PageTable<'a> {
    pub(super) fn new(cx: &'a Context<Native>, store: &'a Store<Native>) -> Self {
        Self { cx, store, end: 0, bad: BTreeMap::new(), newest: (Lsn::default(), PageNo::new(0)) }
    }

    pub(super) fn end(&self) -> u32 {
        self.end
    }

    /// With a buffer pool, the bytes are the page's only until the next page is asked for.
    pub(super) fn get(&self, number: PageNo) -> Option<Bytes<'a>> {
        let frame =
            (number.get() < self.end).then(|| self.store.frame(self.cx, number, Pin::Guard))??;
        Some(self.store.frames.bytes(frame))
    }

    /// A page to change, which is blank if it was not there before.
    #[inline]
    pub(super) fn get_or_add(&mut self, number: PageNo) -> Result<Bytes<'a>> {
        self.add(number)?;
        Ok(self.get(number).expect("it was just added"))
    }

    /// Learns that the page that was asked for last has changed.
    pub(super) fn changed(&self, number: PageNo) {
        mark_changed(self.cx, self.store, number);
    }

    fn add(&mut self, number: PageNo) -> Result<()> {
        if number.get() >= self.end {
            self.end = self.store.space.lock(self.cx).extend_past(self.cx, self.store, number);
        }
        if number.get() < self.end {
            Ok(())
        } else {
            Err(Error::Full { pages: self.store.config().capacity })
        }
    }

    /// Reads the data file. Returns the copies that took the place of torn pages.
    pub(super) fn load(
        &mut self,
        disk: &dyn Disk,
        checkpoint: Lsn,
        replay: &mut Replay,
    ) -> Result<Vec<(PageNo, Vec<u8>)>> {
        self.read_file(disk, FileId::Data, |pages, place, bytes| {
            match Image::of(bytes) {
                Image::Blank => pages.add(place)?,
                Image::Sound { number, lsn } if number == place => {
                    pages.find(number, lsn, bytes)?;
                    replay.pages_read += 1;
                }
                Image::Sound { .. } => _ = pages.bad.insert(place, "holds another page"),
                Image::Bad => _ = pages.bad.insert(place, "fails its checksum"),
            }
            Ok(())
        })?;
        let mut restored = Vec::new();
        self.read_file(disk, FileId::Doublewrite, |pages, _, bytes| {
            // A copy from before the checkpoint may lack changes that the log no longer has.
            if let Image::Sound { number, lsn } = Image::of(bytes)
                && lsn > checkpoint
                && pages.bad.remove(&number).is_some()
            {
                pages.put(number, lsn, bytes)?;
                restored.push((number, bytes.to_vec()));
            }
            Ok(())
        })?;
        replay.restored_pages = restored.len() as u64;
        Ok(restored)
    }

    /// Fails if a page is still bad after redo, or is ahead of a log that ends at `end`.
    pub(super) fn check(&self, end: Lsn) -> Result<()> {
        let file = FileId::Data;
        let (lsn, newest) = self.newest;
        if let Some((page, problem)) = self.bad.first_key_value() {
            let others = match self.bad.len() {
                1 => String::new(),
                all => format!(" ({all} pages are bad in all)"),
            };
            Err(Error::damaged(format!(
                "{page} of {file} {problem}, and neither a copy nor the log can mend it{others}"
            )))
        } else if lsn > end {
            Err(Error::damaged(format!(
                "the log ends at {end}, yet {newest} of {file} was changed at {lsn}"
            )))
        } else {
            Ok(())
        }
    }

    /// Takes in a sound page of the data file. A buffer pool reads it again when it is needed.
    fn find(&mut self, number: PageNo, lsn: Lsn, bytes: &[u8]) -> Result<()> {
        let Some(pool) = self.store.buffer_pool() else { return self.put(number, lsn, bytes) };
        self.add(number)?;
        pool.mark_on_disk(self.cx, number);
        self.newest = self.newest.max((lsn, number));
        Ok(())
    }

    fn put(&mut self, number: PageNo, lsn: Lsn, bytes: &[u8]) -> Result<()> {
        self.get_or_add(number)?.write(0, bytes);
        self.changed(number);
        self.newest = self.newest.max((lsn, number));
        Ok(())
    }

    /// Shows `visit` each page of a file, with its place there. One cut short is padded with zeros.
    fn read_file(
        &mut self,
        disk: &dyn Disk,
        file: FileId,
        mut visit: impl FnMut(&mut Self, PageNo, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let page_size = self.store.config().page_size;
        let mut chunk = vec![0; READ_BYTES];
        let mut place = 0;
        loop {
            let len = disk.read(file, u64::from(place) * page_size as u64, &mut chunk)?;
            let whole = len.next_multiple_of(page_size);
            chunk[len..whole].fill(0);
            for bytes in chunk[..whole].chunks(page_size) {
                visit(self, PageNo::new(place), bytes)?;
                place += 1;
            }
            if len < READ_BYTES {
                return Ok(());
            }
        }
    }
}

/// Makes a buffer pool write this page before it evicts it.
pub(super) fn mark_changed(cx: &Context<Native>, store: &Store<Native>, number: PageNo) {
    if let Some(frame) = store.buffer_pool().and_then(|pool| pool.fix(cx, number, Pin::Guard)) {
        frame.header().queued.latch.count_change();
    }
}
