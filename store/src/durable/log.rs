//! A store's log, as mtrs and transactions see it.

use std::sync::Arc;

use smo_runtime::{Runtime, Work};

use super::buffer::Buffer;
use super::format::block::Segments;
use super::format::{Control, image};
use super::growth::DataFile;
use super::state::{Activity, LogState};
use super::{Checkpointer, Commit, Disk, FileId, Flusher, LogSettings, Lsn, Notifier, Writer};
use crate::{Context, Index, Result, Store};

/// The redo log of a store, with its data file. A run needs a thread for its [`Writer`] and one for
/// its [`Checkpointer`].
pub struct Log<R: Runtime> {
    pub(super) state: Arc<LogState<R>>,
    pub(super) writer: Writer<R>,
    pub(super) checkpointer: Checkpointer<R>,
    pub(super) file: DataFile<R>,
}

impl<R: Runtime> Log<R> {
    /// A log that goes on from `start`, the start of a segment. The data file has `pages` pages.
    pub(super) fn new(
        cx: &Context<R>,
        store: &Arc<Store<R>>,
        disk: Arc<dyn Disk>,
        settings: LogSettings,
        control: Control,
        start: Lsn,
        pages: u32,
    ) -> Self {
        let state = Arc::new(LogState::new(cx, disk, settings, &control, start));
        let buffer = Buffer::new(settings.buffer_bytes, start);
        Self {
            file: DataFile::new(state.clone(), control.page_size, pages),
            writer: Writer::new(state.clone(), buffer, start),
            checkpointer: Checkpointer::new(store, control),
            state,
        }
    }

    /// The two threads that it needs, unless it logs nothing.
    pub fn threads(&self) -> Option<(&Checkpointer<R>, &Writer<R>)> {
        self.records().then_some((&self.checkpointer, &self.writer))
    }

    /// The thread that syncs for the writer, if commits wait for syncs.
    pub fn flusher(&self) -> Option<&Flusher<R>> {
        (self.state.settings.commit == Commit::Fsync).then_some(&self.writer.flusher)
    }

    /// The thread that wakes committers, unless it logs nothing.
    pub fn notifier(&self) -> Option<&Notifier<R>> {
        self.records().then_some(&self.state.notifier)
    }

    /// Ends a transaction: waits until this thread's mtrs are as safe as the settings ask. No latch
    /// may be held, since a full log makes it wait for a checkpoint too.
    #[inline(never)]
    pub fn commit(&self, cx: &Context<R>) -> Result<()> {
        let state = &*self.state;
        if let Some(end) = cx.uncommitted.take() {
            self.writer.wait_for(cx, end, state.commit_stage());
            let log_bytes = state.settings.log_bytes;
            let age = end - state.checkpointed.get(cx);
            if age >= log_bytes / 4 {
                self.checkpointer.wake(cx);
            }
            if age > log_bytes {
                state.checkpointed.wait_for(cx, Lsn(end.0 - log_bytes));
            }
        }
        state.check(cx)
    }

    /// What it has done.
    pub fn activity(&self) -> Activity {
        self.state.count(|activity| *activity)
    }

    /// Whether changes are logged.
    #[inline(always)]
    pub(crate) fn records(&self) -> bool {
        self.state.settings.commit != Commit::Off
    }

    /// Commits the thread's mtr, which still holds every page that it changed. If it waits, that is
    /// for the writer, which needs no page.
    #[inline(never)]
    pub(crate) fn append(&self, cx: &Context<R>, index: &Index<R>) {
        if std::thread::panicking() {
            // The pages are about to be let go half changed, and must never reach the disk.
            return self.state.fail(cx, &"a thread panicked inside an mtr");
        }
        let mut group = cx.group.borrow_mut();
        let (bytes, pages) = group.finish(index.id());
        cx.compute(Work::read(bytes.len()) + Work::write(pages.len(), bytes.len()));
        let end = self.writer.append(cx, bytes);
        let frames = &index.store.frames;
        for frame in pages.iter().filter_map(|&page| frames.get(page)) {
            image::set_lsn(frames.bytes(frame), end);
        }
        cx.uncommitted.set(Some(end));
        group.clear();
        if self.state.settings.write_through {
            self.writer.wait_for(cx, end, self.state.commit_stage());
        }
    }

    /// Learns that the pages below `end` are allocated. The space latch is held.
    pub(crate) fn cover(&self, cx: &Context<R>, end: u32) {
        if self.file.cover(cx, end) {
            self.checkpointer.wake(cx);
        }
    }
}

impl<R: Runtime> Store<R> {
    /// Writes the trees to `disk`, in place of any store that was there, and logs each change from
    /// now on. Every tree has been created, and no other thread is using the store. Recovery will
    /// give back `protocol`.
    pub fn start_log(
        self: &Arc<Self>,
        cx: &Context<R>,
        disk: Arc<dyn Disk>,
        settings: LogSettings,
        protocol: &str,
    ) -> Result<&Log<R>> {
        let segments = Segments::for_log(settings.log_bytes);
        let start = segments.start(1);
        let control = Control {
            page_size: self.config().page_size,
            segments,
            checkpoint: None,
            synced: start,
            protocol: protocol.to_owned(),
            trees: self.space.read(cx).trees().to_vec(),
        };
        // From this write on, recovery ignores the files of an earlier store.
        control.write(&*disk)?;
        let earlier = disk.files()?.into_iter().filter(|&(file, _)| file != FileId::Control);
        earlier.into_iter().try_for_each(|(file, _)| disk.remove(file))?;

        let pages = self.peak_pages(cx);
        let log = self.attach(Log::new(cx, self, disk, settings, control, start, pages));
        if log.records() {
            log.checkpointer.write_loaded(cx, start)?;
        }
        Ok(log)
    }

    pub(super) fn attach(&self, log: Log<R>) -> &Log<R> {
        assert!(self.log().is_none(), "a store has one log");
        self.log.get_or_init(|| Box::new(log))
    }
}
