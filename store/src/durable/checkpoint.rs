//! Checkpoints: writing the changed pages while the workers go on, so that older log can go.
//!
//! An mtr holds its pages from before it reserves its place until it has stamped them. So a walk that
//! notes the log's end, and then latches each page in turn, meets every change before that end.

use std::sync::{Arc, Weak};

use smo_runtime::{Class, Io, LatchId, Locked, Mode, Runtime, Signal, Word};

use super::batch::Batch;
use super::format::{Control, image};
use super::lsn::log_latch;
use super::{FileId, Log, Lsn};
use crate::buffer::Copies;
use crate::{Bytes, Context, PageNo, Result, Store};

/// Makes checkpoints, and extends the data file ahead of need.
pub struct Checkpointer<R: Runtime> {
    store: Weak<Store<R>>,
    /// Its latch is held throughout a checkpoint.
    control: Locked<R, Control>,
    calls: Signal<R>,
    /// Whether it was woken and has not yet looked. Commits then need not write to `calls`.
    woken: Word<R>,
    stopping: Word<R>,
}

impl<R: Runtime> Checkpointer<R> {
    pub(super) fn new(store: &Arc<Store<R>>, control: Control) -> Self {
        Self {
            store: Arc::downgrade(store),
            control: Locked::new(log_latch(), control),
            calls: Signal::default(),
            woken: Word::default(),
            stopping: Word::default(),
        }
    }

    /// The checkpointer's thread. Returns after [`Checkpointer::stop`], or when the log fails.
    pub fn serve(&self, cx: &Context<R>) -> Result<()> {
        self.with_log(|store, log| {
            let state = &*log.state;
            loop {
                let calls = self.calls.get(cx);
                self.woken.update(cx, |_| 0);
                state.check(cx)?;
                if self.stopping.load(cx) != 0 {
                    self.stopping.store(cx, 0);
                    return Ok(());
                }
                let age = log.writer.reserved(cx) - state.checkpointed.get(cx);
                if age >= state.settings.log_bytes / 4 {
                    self.checkpoint(cx)?;
                } else if log.file.is_behind(cx) {
                    let _writing = store.buffer_pool().map(|pool| pool.writing.lock(cx));
                    log.file.grow(cx)?;
                } else {
                    self.calls.idle_until(cx, |now| now != calls);
                }
            }
        })
    }

    /// Ends [`Checkpointer::serve`], which gives up any checkpoint that it has begun.
    pub fn stop(&self, cx: &Context<R>) {
        self.stopping.store(cx, 1);
        self.calls.add(cx, 1);
    }

    /// Writes every page changed since the last checkpoint, and removes the log before this one.
    pub fn checkpoint(&self, cx: &Context<R>) -> Result<()> {
        self.with_log(|store, log| log.state.stop_on_error(cx, self.advance(cx, store, log)))
    }

    /// Syncs the log after a run and notes its end, so that recovery can tell if any of it goes missing.
    pub fn close(&self, cx: &Context<R>) -> Result<()> {
        self.with_log(|_, log| {
            let mut control = self.control.lock(cx);
            let end = log.writer.reserved(cx);
            log.writer.flush(cx, end)?;
            control.synced = end;
            control.write(&*log.state.disk)
        })
    }

    pub(super) fn wake(&self, cx: &Context<R>) {
        if self.woken.load(cx) == 0 && self.woken.fetch_add(cx, 1) == 0 {
            self.calls.add(cx, 1);
        }
    }

    /// Writes the loaded trees as the first checkpoint. No older page is there to be torn.
    pub(super) fn write_loaded(&self, cx: &Context<R>, start: Lsn) -> Result<()> {
        self.with_log(|store, log| {
            let disk = &*log.state.disk;
            let mut batch = Batch::default();
            // A buffer pool has written its pages already.
            let end = if store.buffer_pool().is_some() { 0 } else { store.peak_pages(cx) };
            for number in (0..end).map(PageNo::new) {
                copy_if(cx, store, number, &mut batch, |page| image::is_formatted(page, number));
                if batch.is_full(log) {
                    batch.write_in_place(cx, disk)?;
                }
            }
            batch.write_in_place(cx, disk)?;
            disk.sync(FileId::Data)?;
            let mut control = self.control.lock(cx);
            control.checkpoint = Some(start);
            control.write(&*log.state.disk)
        })
    }

    fn advance(&self, cx: &Context<R>, store: &Store<R>, log: &Log<R>) -> Result<()> {
        let state = &*log.state;
        let _phase = cx.phase("checkpoint");
        let mut control = self.control.lock(cx);
        let last = control.checkpoint.unwrap_or_default();
        let next = log.writer.reserved(cx);
        let end = store.peak_pages(cx);
        let pool = store.buffer_pool();
        let mut copies = Copies::default();
        let write = |copies: &mut Copies| match pool {
            Some(pool) => pool.write(cx, copies),
            None => copies.batch.write_safely(cx, log),
        };
        log.file.claim(cx, end);
        for number in (0..end).map(PageNo::new) {
            match pool {
                Some(pool) => pool.copy(cx, number, &mut copies),
                None => {
                    copy_if(cx, store, number, &mut copies.batch, |page| image::lsn(page) > last)
                }
            }
            if copies.batch.is_full(log) {
                write(&mut copies)?;
                // A run whose commits all wait for this checkpoint has not stalled.
                cx.complete();
                if self.stopping.load(cx) != 0 {
                    return Ok(());
                }
            }
        }
        write(&mut copies)?;
        cx.complete();

        log.writer.flush(cx, next)?;
        control.checkpoint = Some(next);
        control.synced = next;
        control.write(&*state.disk)?;
        cx.io(Io::Sync);
        state.count(|activity| activity.checkpoints += 1);
        let needed = FileId::Redo(state.segments.number(next));
        for (file, _) in state.disk.files()? {
            if (FileId::Redo(0)..needed).contains(&file) {
                state.disk.remove(file)?;
            }
        }
        state.checkpointed.advance(cx, next - last);
        Ok(())
    }

    fn with_log<T>(&self, work: impl FnOnce(&Store<R>, &Log<R>) -> T) -> T {
        let store = self.store.upgrade().expect("a checkpointer is reached through its store");
        work(&store, store.log().expect("a checkpointer is a part of a log"))
    }
}

/// Copies a page of a store with no buffer pool, if it is `wanted`. Holds that one latch in S, and waits
/// for nothing meanwhile.
fn copy_if<R: Runtime>(
    cx: &Context<R>,
    store: &Store<R>,
    number: PageNo,
    batch: &mut Batch,
    wanted: impl Fn(Bytes<'_>) -> bool,
) {
    let frame = store.frames.get(number).expect("an allocated page has a frame");
    let header = frame.header();
    let page = store.frames.bytes(frame);
    let id = || LatchId::new(Class::Leaf, number.get());
    header.queued.latch.acquire(cx, Mode::Shared, false, id);
    if wanted(page) {
        batch.add(cx, number, page, header);
    }
    header.queued.latch.release(cx, Mode::Shared, false, id);
}
