//! A store's log, as mtrs and transactions see it.

use std::sync::Arc;

use smo_runtime::{Runtime, Work};

use super::buffer::Buffer;
use super::format::block::Segments;
use super::format::{Control, image};
use super::growth::DataFile;
use super::state::{Activity, LogState};
use super::{
    Checkpointer, Commit, Disk, FileId, Flusher, Growth, LogSettings, Lsn, Notifier, Writer,
};
use crate::buffer::Pin;
use crate::{Context, Error, Index, Result, Store};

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
        let store = &index.store;
        for frame in pages.iter().filter_map(|&page| store.frame(cx, page, Pin::Held)) {
            image::set_lsn(store.frames.bytes(frame), end);
        }
        cx.uncommitted.set(Some(end));
        group.clear();
        if self.state.settings.write_through {
            self.writer.wait_for(cx, end, self.state.commit_stage());
        }
    }

    /// Learns that any page below `end` may be written. Nobody is extending the file ahead of need.
    pub(crate) fn claim_file(&self, cx: &Context<R>, end: u32) {
        self.file.claim(cx, end);
    }

    /// Stops it for good, since a page could not be written.
    pub(crate) fn fail(&self, cx: &Context<R>, cause: &Error) {
        self.state.fail(cx, cause);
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
    /// give back `protocol`. A store with a buffer pool must be given that pool's disk.
    pub fn start_log(
        self: &Arc<Self>,
        cx: &Context<R>,
        disk: Arc<dyn Disk>,
        settings: LogSettings,
        protocol: &str,
    ) -> Result<&Log<R>> {
        let control = self.first_control(cx, settings, protocol);
        let start = control.synced;
        match self.buffer_pool() {
            Some(pool) => pool.write_all(cx).and_then(|()| control.write(&*disk))?,
            None => replace_store(&*disk, &control)?,
        }
        let pages = self.peak_pages(cx);
        let log = self.attach(Log::new(cx, self, disk, settings, control, start, pages));
        if log.records() {
            log.checkpointer.write_loaded(cx, start)?;
        }
        Ok(log)
    }

    /// Removes any store that is on `disk`, before a buffer pool writes pages there. Until the log
    /// starts, the folder recovers to no tree.
    pub fn clear_disk(&self, cx: &Context<R>, disk: &dyn Disk, protocol: &str) -> Result<()> {
        let settings = LogSettings::new(Commit::Off, Growth::Ahead);
        replace_store(disk, &self.first_control(cx, settings, protocol))
    }

    fn first_control(&self, cx: &Context<R>, settings: LogSettings, protocol: &str) -> Control {
        let segments = Segments::for_log(settings.log_bytes);
        Control {
            page_size: self.config().page_size,
            segments,
            checkpoint: None,
            synced: segments.start(1),
            protocol: protocol.to_owned(),
            trees: self.space.read(cx).trees().to_vec(),
            pool_frames: self.buffer_pool().map(|pool| pool.frames(cx)),
        }
    }

    pub(super) fn attach(&self, log: Log<R>) -> &Log<R> {
        assert!(self.log().is_none(), "a store has one log");
        self.log.get_or_init(|| Box::new(log))
    }
}

fn replace_store(disk: &dyn Disk, control: &Control) -> Result<()> {
    // From this write on, recovery ignores the files of an earlier store.
    control.write(disk)?;
    let mut earlier = disk.files()?.into_iter().filter(|&(file, _)| file != FileId::Control);
    earlier.try_for_each(|(file, _)| disk.remove(file))
}
