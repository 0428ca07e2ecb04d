//! Bringing a store back from its files.
//!
//! Nothing is written until the pages and the log have been read and found sound. After that, each
//! write is one that a run could have made, so a crash in recovery is a crash like any other.

#![allow(clippy::disallowed_types, reason = "recovery is one real thread, timed for its report")]

mod overlay;
mod pages;
mod reach;
mod redo;
mod stream;

use std::sync::Arc;
use std::time::{Duration, Instant};

use smo_runtime::Native;

use self::overlay::Overlay;
use self::pages::PageTable;
use super::format::Control;
use super::{Commit, Disk, FileId, Growth, Log, LogSettings, Lsn, StoredTree};
use crate::{Arena, BufferConfig, Context, PageNo, Result, Store, StoreConfig};

/// The largest mtr of a repair is a few pages' worth.
const BUFFER_PAGES: usize = 16;

/// What recovery found in the files.
#[derive(Clone, Debug, Default)]
pub struct Replay {
    /// Whether the loaded trees had reached the disk. If not, nothing was committed and they are empty.
    pub was_loaded: bool,
    /// Bytes of redo after the checkpoint.
    pub log_bytes: u64,
    /// The mtrs in them.
    pub mtrs: u64,
    /// The records applied. The others were in the pages already.
    pub records: u64,
    /// How long reading and applying them took.
    pub redo_time: Duration,
    /// Bytes of a last mtr that was only partly written.
    pub torn_bytes: u64,
    /// Where the log has a gap, in a part that was never synced, and the bytes dropped after it.
    pub gap: Option<(Lsn, u64)>,
    /// Pages read from the data file.
    pub pages_read: u64,
    /// Torn pages that were restored from their copies.
    pub restored_pages: u64,
    /// Bad pages that the log made anew.
    pub rebuilt_pages: u64,
    /// Pages of the file that no tree reaches, and that are now free: unused, pooled or retired.
    pub free_pages: u64,
}

/// What a store's files say of the memory that it needs.
#[derive(Clone, Copy, Debug)]
pub struct Footprint {
    /// The size of a page.
    pub page_size: usize,
    /// The length of the data file.
    pub pages: u64,
    /// The buffer pool of the run that wrote it, if that had one.
    pub pool_frames: Option<u32>,
}

impl Footprint {
    /// That of the store on `disk`.
    pub fn of(disk: &dyn Disk) -> Result<Self> {
        let Control { page_size, pool_frames, .. } = Control::read(disk)?;
        let data = disk.files()?.into_iter().find(|&(file, _)| file == FileId::Data);
        Ok(Self {
            page_size,
            pages: data.map_or(0, |(_, len)| len / page_size as u64),
            pool_frames,
        })
    }
}

/// A store as its last whole mtr left it. Its structure modifications are still to be finished.
pub struct Recovery {
    /// The store. [`Store::create_index`] gives back its trees, in order.
    pub store: Arc<Store<Native>>,
    /// The protocol that was named to [`Store::start_log`].
    pub protocol: String,
    /// Its trees.
    pub trees: Vec<StoredTree>,
    /// What was found.
    pub replay: Replay,
    disk: Arc<dyn Disk>,
    /// The same disk, if the store has a buffer pool.
    overlay: Option<Arc<Overlay>>,
    control: Control,
    /// The pages to write back from their copies.
    restored: Vec<(PageNo, Vec<u8>)>,
}

impl Recovery {
    /// Reads the data file and replays the log, in at most `memory_bytes`. Writes nothing.
    pub fn read(disk: Arc<dyn Disk>, arena: &Arena, memory_bytes: u64) -> Result<Self> {
        Self::read_within(disk, arena, memory_bytes, None)
    }

    /// The same, in a buffer pool if one is given. Changed pages that do not fit are put aside,
    /// and the store's files stay as they are.
    pub fn read_within(
        disk: Arc<dyn Disk>,
        arena: &Arena,
        memory_bytes: u64,
        pool: Option<BufferConfig>,
    ) -> Result<Self> {
        let cx = &Context::alone();
        let control = Control::read(&*disk)?;
        let page_size = control.page_size;
        let mut config = StoreConfig::new(page_size, 0, 1);
        let (store, overlay) = match pool {
            Some(pool) => {
                config.capacity = StoreConfig::MOST_PAGES_ON_DISK;
                let overlay = Arc::new(Overlay::new(disk.clone(), page_size));
                (Store::pooled(arena, config, pool, overlay.clone())?, Some(overlay))
            }
            None => {
                let frames = memory_bytes / config.frame_size::<Native>() as u64;
                config.capacity = frames.min(u64::from(u32::MAX / 2)) as u32;
                (Store::new(arena, config)?, None)
            }
        };

        let mut replay = Replay { was_loaded: control.checkpoint.is_some(), ..Replay::default() };
        let mut restored = Vec::new();
        if let Some(checkpoint) = control.checkpoint {
            let mut pages = PageTable::new(cx, &store);
            restored = pages.load(&*disk, checkpoint, &mut replay)?;
            let began = Instant::now();
            let end = redo::replay(&*disk, &control, checkpoint, &mut pages, &mut replay)?;
            replay.redo_time = began.elapsed();
            pages.check(end)?;
            let in_use = reach::pages_in_use(&pages, &control.trees)?;
            replay.free_pages = store.space.lock(cx).restore(&control.trees, &in_use);
        }
        let protocol = control.protocol.clone();
        let trees = control.trees.clone();
        Ok(Self { store, protocol, trees, replay, disk, overlay, control, restored })
    }

    /// Makes what was replayed durable, runs `repair` with its changes logged, and makes those durable
    /// too. The folder is then left with no log to replay.
    pub fn finish<T>(self, repair: impl FnOnce(&Context<Native>) -> Result<T>) -> Result<T> {
        let Self { store, disk, overlay, control, restored, .. } = self;
        let cx = &Context::alone();
        let Some(checkpoint) = control.checkpoint else { return repair(cx) };

        // After a `kill -9`, what was just read may be only in the system's cache.
        let files = disk.files()?;
        files.iter().try_for_each(|&(file, _)| disk.sync(file))?;
        // The next checkpoint overwrites the copies, so the torn pages must be whole before it.
        for (number, image) in restored {
            disk.write(FileId::Data, u64::from(number.get()) * image.len() as u64, &image)?;
        }
        disk.sync(FileId::Data)?;

        // The log goes on in a new segment, so that nothing past its old end can ever join it.
        let last = match files.last() {
            Some(&(FileId::Redo(number), _)) => number,
            _ => 0,
        };
        let start = control.segments.start(last.max(control.segments.number(checkpoint)) + 1);
        let settings = LogSettings {
            buffer_bytes: BUFFER_PAGES * control.page_size,
            growth_bytes: 0,
            ..LogSettings::new(Commit::Write, Growth::Ahead)
        };
        let pages = store.peak_pages(cx);
        let aside = overlay.as_ref().map(|overlay| overlay.write_home());
        let disk = overlay.map_or(disk, |overlay| overlay as _);
        let log = store.attach(Log::new(cx, &store, disk, settings, control, start, pages));
        aside.into_iter().flatten().for_each(|page| pages::mark_changed(cx, &store, page));
        log.checkpointer.checkpoint(cx)?;
        let repaired = repair(cx)?;
        if log.writer.reserved(cx) > start {
            log.checkpointer.checkpoint(cx)?;
        }
        Ok(repaired)
    }
}
