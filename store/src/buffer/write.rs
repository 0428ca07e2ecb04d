//! Writing changed pages: for the cleaner, for a checkpoint, and after a load.
//!
//! Pages are copied under their latches and written later, so two threads may have copies of one page.
//! A copy is dropped if a later one has been written.

use smo_runtime::{Class, Fault, LatchId, Mode, Runtime};

use super::BufferPool;
use super::table::{Entry, FrameNo};
use crate::durable::Batch;
use crate::{Context, Error, PageNo, Result, Store};

/// The pages that are written at a time outside a run.
const LOADED_BATCH: usize = 256;

/// Copies of changed pages, in the order of their numbers.
#[derive(Default)]
pub(crate) struct Copies {
    pub(crate) batch: Batch,
    /// Each one's frame, and the changes that its latch had counted.
    sources: Vec<(FrameNo, u64)>,
}

impl<R: Runtime> BufferPool<R> {
    /// Copies a page if it has changes that the data file lacks. Waits for any mtr that holds it.
    pub(crate) fn copy(&self, cx: &Context<R>, page: PageNo, copies: &mut Copies) {
        if let Some(frame) = self.table.get(cx, page).and_then(Entry::frame) {
            let latch = &self.slab.frame(frame).header().queued.latch;
            latch.acquire(cx, Mode::Shared, false, || latch_id(page));
            self.copy_and_release(cx, page, frame, copies);
        }
    }

    /// The same, if that needs no waiting.
    pub(super) fn try_copy(
        &self,
        cx: &Context<R>,
        page: PageNo,
        frame: FrameNo,
        copies: &mut Copies,
    ) {
        let latch = &self.slab.frame(frame).header().queued.latch;
        if latch.try_acquire(cx, Mode::Shared, || latch_id(page)) {
            self.copy_and_release(cx, page, frame, copies);
        }
    }

    /// A page that has left its frame meanwhile was clean when it did.
    fn copy_and_release(&self, cx: &Context<R>, page: PageNo, frame: FrameNo, copies: &mut Copies) {
        let header = self.slab.frame(frame).header();
        if self.slab.page(cx, frame) == Some(page) {
            let changes = self.slab.changes(frame);
            if !self.slab.is_saved(cx, frame, changes) {
                copies.batch.add(cx, page, self.slab.bytes(frame), header);
                copies.sources.push((frame, changes));
            }
        }
        header.queued.latch.release(cx, Mode::Shared, false, || latch_id(page));
    }

    /// Puts the copies in the data file, durably if there is a log, and empties them. A failure stops the log too.
    pub(crate) fn write(&self, cx: &Context<R>, copies: &mut Copies) -> Result<()> {
        if copies.sources.is_empty() {
            return self.check();
        }
        let store = self.store();
        let _writing = self.writing.lock(cx);
        let is_due = |&(frame, changes): &(FrameNo, u64)| !self.slab.is_saved(cx, frame, changes);
        let due: Vec<_> = copies.sources.iter().map(is_due).collect();
        copies.batch.retain(&due);
        let sources = copies.sources.drain(..).zip(due).filter(|&(_, is_due)| is_due);
        let written = self.check().and_then(|()| self.write_batch(cx, &store, &mut copies.batch));
        copies.batch.clear();
        match &written {
            Ok(()) => {
                sources.for_each(|((frame, changes), _)| self.slab.set_saved(cx, frame, changes))
            }
            Err(error) => {
                _ = self.failure.set(error.to_string().into());
                store.log().inspect(|log| log.fail(cx, error));
            }
        }
        written
    }

    /// Writes every changed page. No other thread is using the store.
    pub fn write_all(&self, cx: &Context<R>) -> Result<()> {
        let mut copies = Copies::default();
        for page in (0..self.table.end(cx)).map(PageNo::new) {
            self.copy(cx, page, &mut copies);
            if copies.sources.len() >= LOADED_BATCH {
                self.write(cx, &mut copies)?;
            }
        }
        self.write(cx, &mut copies)
    }

    /// With no log there is nothing to recover, and so no need of copies or of a sync. A log that is
    /// started later syncs the data file first.
    fn write_batch(&self, cx: &Context<R>, store: &Store<R>, batch: &mut Batch) -> Result<()> {
        let Some(pages) = batch.span() else { return Ok(()) };
        let written = match store.recording_log() {
            Some(log) => {
                log.claim_file(cx, pages.end().get() + 1);
                if cx.suffers(Fault::PageBeforeLog) {
                    batch.forget_log();
                }
                batch.write_safely(cx, log)
            }
            None => batch.write_in_place(cx, &*self.disk),
        };
        written.map_err(|cause| {
            Error::Disk(format!("{} could not be written: {cause}", pages.start()).into())
        })
    }
}

fn latch_id(page: PageNo) -> LatchId {
    LatchId::new(Class::Leaf, page.get())
}
