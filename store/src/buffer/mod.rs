//! The buffer pool: a bounded set of frames for a store whose pages lie in the data file.
//!
//! ```text
//! table: page ──► frame        miss: free frame ◄── clock ◄── cleaner ──► doublewrite ► data
//! ```
//!
//! A frame is reused only once its page is clean, unlatched and unpinned. So:
//! - A guard is safe by its latch, and on the way there by its thread's pin.
//! - An optimistic read is safe by the version, which eviction changes.
//! - A view from [`Pages::peek`](crate::Pages::peek) is safe by a pin, for that thread's next few peeks.
//! - A remembered version is safe since a page's versions go on rising from one frame to the next.

mod ahead;
mod cleaner;
mod clock;
mod config;
mod free;
mod miss;
mod pins;
mod slab;
mod table;
mod write;

use std::sync::{Arc, OnceLock, Weak};

use smo_runtime::{Class, Count, LatchId, Locked, Runtime, Signal};

pub use self::ahead::Reader;
pub use self::cleaner::Cleaner;
pub use self::config::BufferConfig;
use self::free::FreeFrames;
pub(crate) use self::pins::Pin;
use self::pins::Pins;
pub(crate) use self::slab::Slab;
use self::table::{Entry, Table};
pub(crate) use self::write::Copies;
use crate::frames::Frame;
use crate::{Context, Disk, Error, PageNo, Result, Store, StoreConfig};

/// Threads that wait for another's read share this many signals.
const SIGNALS: usize = 64;

/// The buffer pool of a store. A run needs a thread for its [`Cleaner`], and one for each [`Reader`].
pub struct BufferPool<R: Runtime> {
    store: Weak<Store<R>>,
    disk: Arc<dyn Disk>,
    config: BufferConfig,
    page_size: usize,
    slab: Slab<R>,
    table: Table<R>,
    pins: Pins<R>,
    free: FreeFrames<R>,
    /// By page number, round and round: a read has ended.
    arrivals: Box<[Signal<R>]>,
    cleaner: Cleaner<R>,
    readers: Box<[Reader<R>]>,
    /// Held to write to the data file or the doublewrite file. Its holder waits for no page.
    pub(crate) writing: Locked<R, ()>,
    /// What the first write that failed said.
    failure: OnceLock<Box<str>>,
}

fn disk_latch() -> LatchId {
    LatchId::new(Class::Disk, 0)
}

impl<R: Runtime> BufferPool<R> {
    pub(crate) fn new(
        store: Weak<Store<R>>,
        slab: Slab<R>,
        store_config: &StoreConfig,
        config: BufferConfig,
        disk: Arc<dyn Disk>,
    ) -> Self {
        Self {
            disk,
            config,
            page_size: store_config.page_size,
            slab,
            table: Table::new(store_config.capacity),
            pins: Pins::new(store_config.threads),
            free: FreeFrames::new(config.frames, store_config.threads),
            arrivals: (0..SIGNALS).map(|_| Signal::default()).collect(),
            cleaner: Cleaner::new(store.clone()),
            readers: (0..config.readers).map(|_| Reader::new(store.clone())).collect(),
            writing: Locked::new(disk_latch(), ()),
            failure: OnceLock::new(),
            store,
        }
    }

    /// The thread that evicts pages, and writes the changed ones first.
    pub fn cleaner(&self) -> &Cleaner<R> {
        &self.cleaner
    }

    /// The threads that read pages ahead of need.
    pub fn readers(&self) -> &[Reader<R>] {
        &self.readers
    }

    /// How many frames it has.
    pub fn frames(&self, cx: &Context<R>) -> u32 {
        self.free.in_all(cx)
    }

    /// Fails if a page could not be written.
    pub fn check(&self) -> Result<()> {
        self.failure.get().map_or(Ok(()), |cause| Err(Error::Disk(cause.clone())))
    }

    /// The frame of `page`, which is read in if need be, unless there is no such page. The thread keeps
    /// whatever latches it holds. A hit writes nothing shared, but for the first after the clock's hand.
    #[inline(always)]
    pub(crate) fn fix(&self, cx: &Context<R>, page: PageNo, pin: Pin) -> Option<Frame<'_, R>> {
        if pin == Pin::Held {
            return self.table.get(cx, page)?.frame().map(|frame| self.slab.frame(frame));
        }
        cx.count(Count::PageRequests);
        self.pins.set(cx, pin, page);
        match self.table.get(cx, page)? {
            Entry::Used(frame) => Some(self.slab.frame(frame)),
            _ => self.fix_slowly(cx, page, pin),
        }
    }

    /// Whether `frame` holds `page` now. It has no price, and is only for checks.
    pub(crate) fn holds(&self, frame: Frame<'_, R>, page: PageNo) -> bool {
        let now = self.table.get(&Context::alone(), page).and_then(Entry::frame);
        now.is_some_and(|now| std::ptr::eq(self.slab.frame(now).header(), frame.header()))
    }

    /// Learns that the pages below `end` are allocated. The space latch is held.
    pub(crate) fn cover(&self, cx: &Context<R>, end: u32) {
        self.table.grow(cx, end);
    }

    fn store(&self) -> Arc<Store<R>> {
        self.store.upgrade().expect("a buffer pool is reached through its store")
    }
}
