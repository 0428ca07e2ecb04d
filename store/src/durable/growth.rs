//! Extending the data file.
//!
//! Zeros must never land on a page. Inline growth is under the space latch and ahead of every
//! allocation. Otherwise only the checkpointer grows the file, while nobody writes pages, and whoever
//! writes one claims it first.

use std::sync::Arc;

use smo_runtime::{Io, Runtime, Word};

use super::state::LogState;
use super::{FileId, Growth};
use crate::{Context, Error, Result};

pub(super) struct DataFile<R: Runtime> {
    state: Arc<LogState<R>>,
    page_size: usize,
    /// One step of growth.
    zeros: Vec<u8>,
    /// The file's length in pages.
    pages: Word<R>,
    /// The end of the allocated pages.
    allocated: Word<R>,
}

impl<R: Runtime> DataFile<R> {
    pub(super) fn new(state: Arc<LogState<R>>, page_size: usize, pages: u32) -> Self {
        let zeros = vec![0; state.settings.growth_bytes.max(1).next_multiple_of(page_size)];
        Self { state, page_size, zeros, pages: Word::new(pages.into()), allocated: Word::default() }
    }

    /// Learns that the pages below `end` are allocated, with the space latch held. Says whether the
    /// checkpointer has growing to do.
    pub(super) fn cover(&self, cx: &Context<R>, end: u32) -> bool {
        self.allocated.store(cx, end.into());
        while self.state.settings.growth == Growth::Inline && self.pages.load(cx) < end.into() {
            // A failure is kept, and comes up at the commit. The pages are in memory meanwhile.
            if self.grow(cx).is_err() {
                break;
            }
        }
        self.is_behind(cx)
    }

    /// Whether the file should be a step ahead of the allocated pages, and is not.
    pub(super) fn is_behind(&self, cx: &Context<R>) -> bool {
        self.state.settings.growth == Growth::Ahead
            && self.pages.load(cx) < self.allocated.load(cx) + self.step()
    }

    /// Adds one step of zeros, and syncs.
    pub(super) fn grow(&self, cx: &Context<R>) -> Result<()> {
        let state = &*self.state;
        let _phase = cx.phase("grow file");
        state.check(cx)?;
        let first = self.pages.load(cx);
        let written = state.disk.write(FileId::Data, first * self.page_size as u64, &self.zeros);
        let named = |cause| Error::Disk(format!("page {first} could not be added: {cause}").into());
        state.stop_on_error(cx, written.map_err(named))?;
        cx.io(Io::ZeroFill { bytes: self.zeros.len() as u64 });
        state.stop_on_error(cx, state.disk.sync(FileId::Data))?;
        self.pages.fetch_add(cx, self.step());
        state.count(|activity| activity.file_growths += 1);
        Ok(())
    }

    /// Learns that any page below `end` may be written, which lengthens the file by itself.
    pub(super) fn claim(&self, cx: &Context<R>, end: u32) {
        self.pages.update(cx, |pages| pages.max(end.into()));
    }

    fn step(&self) -> u64 {
        (self.zeros.len() / self.page_size) as u64
    }
}
