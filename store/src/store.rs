//! A store, and the trees in it.

use std::sync::{Arc, OnceLock, Weak};

use smo_runtime::{Class, Latch, LatchId, Locked, Runtime, Word};

use crate::buffer::{Pin, Slab};
use crate::frames::{Frame, Frames};
use crate::space::{Space, Stashes};
use crate::{
    Arena, BufferConfig, BufferPool, Context, Disk, Error, IndexId, Layout, LayoutKind, Level, Log,
    PageNo, Pages, Result, Search, Shape, SplitRule,
};

/// The size of a store.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct StoreConfig {
    /// The size of every page, in bytes.
    pub page_size: usize,
    /// The most pages that it may hold. Frames never used cost only address space.
    pub capacity: u32,
    /// How many frames to back with memory at once, so that no first touch is timed.
    pub expected: u32,
    /// Pages in an extent: 64, as in InnoDB. Tests use few, so that pools run dry and pages are reused.
    pub extent: u32,
    /// How many new leaves a thread takes at a time, from the file space or from a pool.
    pub stash: usize,
    /// How many threads may use it. Their ids are below this.
    pub threads: usize,
    /// The most buffers for writes that a tree may have. Tests allow few, so that a handful of
    /// threads use them all, as otherwise only dozens would.
    pub most_buffers: usize,
    /// Where full pages split.
    pub split: SplitRule,
    /// How `dense` pages are searched.
    pub search: Search,
}

impl StoreConfig {
    /// The usual [`StoreConfig::stash`].
    pub const STASH: usize = 8;
    /// The greatest capacity that is worth giving a store with a buffer pool: 2 TiB of 16 KiB pages.
    pub const MOST_PAGES_ON_DISK: u32 = 1 << 27;

    /// A store of at most `capacity` pages, all of them expected to be used.
    pub fn new(page_size: usize, capacity: u32, threads: usize) -> Self {
        Self {
            page_size,
            capacity,
            expected: capacity,
            extent: 64,
            stash: Self::STASH,
            threads,
            most_buffers: usize::MAX,
            split: SplitRule::default(),
            search: Search::default(),
        }
    }

    /// The buffers that a tree can use: every thread may be flushing one while one more takes writes.
    pub fn buffers(&self) -> usize {
        (self.threads + 1).min(self.most_buffers)
    }

    /// The memory that each page takes, with its latch.
    pub fn frame_size<R: Runtime>(&self) -> usize {
        Frames::<R>::stride(self.page_size)
    }

    /// The most pages that one tree may hold beyond those in use: in extents begun, a pool and stashes.
    pub fn spare_pages(&self) -> u32 {
        4 * self.extent + crate::space::most_pooled(self)
    }
}

/// Frames and file space, shared by any number of trees.
pub struct Store<R: Runtime> {
    /// One for each page. With a buffer pool there are none, so a store without one never asks for it.
    pub(crate) frames: Frames<R>,
    pool: Option<Box<BufferPool<R>>>,
    pub(crate) space: Locked<R, Space>,
    config: StoreConfig,
    /// Set once an allocation has failed, so that nobody waits for a split that will never end.
    full: Word<R>,
    /// Set before any run, if at all.
    pub(crate) log: OnceLock<Box<Log<R>>>,
}

impl<R: Runtime> Store<R> {
    /// An empty store in memory from `arena`.
    pub fn new(arena: &Arena, config: StoreConfig) -> Result<Arc<Self>> {
        Shape::new(config.page_size, 8, 0).check()?;
        let frames = Frames::new(arena, config.page_size, config.capacity, config.expected)?;
        Ok(Arc::new(Self::of(frames, None, config)))
    }

    /// An empty store whose pages lie in the data file on `disk`, with some of them in a buffer pool.
    pub fn pooled(
        arena: &Arena,
        config: StoreConfig,
        pool: BufferConfig,
        disk: Arc<dyn Disk>,
    ) -> Result<Arc<Self>> {
        Shape::new(config.page_size, 8, 0).check()?;
        let none = Frames::new(&Arena::default(), config.page_size, 0, 0)?;
        let slab = Slab::new(arena, config.page_size, pool.frames, pool.most_frames)?;
        Ok(Arc::new_cyclic(|store| {
            let pool = BufferPool::new(store.clone(), slab, &config, pool, disk);
            Self::of(none, Some(Box::new(pool)), config)
        }))
    }

    fn of(frames: Frames<R>, pool: Option<Box<BufferPool<R>>>, config: StoreConfig) -> Self {
        Self {
            frames,
            pool,
            space: Locked::new(LatchId::new(Class::Space, 0), Space::new(config.extent.max(1))),
            config,
            full: Word::default(),
            log: OnceLock::new(),
        }
    }

    /// Its buffer pool, if it has one.
    #[inline(always)]
    pub fn buffer_pool(&self) -> Option<&BufferPool<R>> {
        self.pool.as_deref()
    }

    pub(crate) fn with_buffer_pool<T>(
        store: &Weak<Self>,
        work: impl FnOnce(&BufferPool<R>) -> T,
    ) -> T {
        let store = store.upgrade().expect("a buffer pool's threads are reached through its store");
        work(store.buffer_pool().expect("only a buffer pool has such threads"))
    }

    /// The frame of `page`, unless there is no such page.
    #[inline(always)]
    pub(crate) fn frame(&self, cx: &Context<R>, page: PageNo, pin: Pin) -> Option<Frame<'_, R>> {
        self.frames.get(page).or_else(|| self.frame_in_pool(cx, page, pin))
    }

    #[cold]
    #[inline(never)]
    fn frame_in_pool(&self, cx: &Context<R>, page: PageNo, pin: Pin) -> Option<Frame<'_, R>> {
        self.buffer_pool()?.fix(cx, page, pin)
    }

    /// Its size.
    pub fn config(&self) -> &StoreConfig {
        &self.config
    }

    /// Its log, once one was started.
    #[inline(always)]
    pub fn log(&self) -> Option<&Log<R>> {
        self.log.get().map(Box::as_ref)
    }

    /// Whether a log records its changes.
    #[inline(always)]
    pub fn is_logged(&self) -> bool {
        self.recording_log().is_some()
    }

    /// Its log, if that records changes.
    #[inline(always)]
    pub(crate) fn recording_log(&self) -> Option<&Log<R>> {
        self.log().filter(|log| log.records())
    }

    /// Adds an empty tree. The first has its root at page 3, as in a MariaDB tablespace. A store that
    /// was recovered gives back the trees that it has instead, in order.
    pub fn create_index<L: Layout>(
        self: &Arc<Self>,
        cx: &Context<R>,
        shape: Shape,
    ) -> Result<Pages<R, L>> {
        if shape.page_size != self.config.page_size {
            return Err(Error::Shape(
                "every tree of a store must have the store's page size".into(),
            ));
        }
        L::KIND.check(&shape)?;
        let mut space = self.space.lock(cx);
        let recovered = space.reopen_index(L::KIND, shape)?;
        let (id, root) = recovered.map_or_else(|| space.add_index(cx, self, L::KIND, shape), Ok)?;
        drop(space);
        let latch = Latch::new(LatchId::new(Class::Index, id.get()));
        let stashes = Stashes::new(&self.config);
        let store = self.clone();
        let pages = Pages::new(Index { store, id, root, shape, layout: L::KIND, latch, stashes });
        if recovered.is_none() {
            let mtr = pages.begin(cx);
            mtr.create(root, Level::LEAF);
            mtr.commit();
        }
        Ok(pages)
    }

    /// The most pages that were ever allocated at once, counting the extents begun.
    pub fn peak_pages(&self, cx: &Context<R>) -> u32 {
        self.space.read(cx).end()
    }

    /// Fails if the store has run out of pages. A thread checks this before it waits for another's
    /// structure modification.
    pub fn check(&self, cx: &Context<R>) -> Result<()> {
        if self.full.load(cx) == 0 { Ok(()) } else { Err(self.ran_out(cx)) }
    }

    #[cold]
    pub(crate) fn ran_out(&self, cx: &Context<R>) -> Error {
        self.full.store(cx, 1);
        Error::Full { pages: self.config.capacity }
    }
}

/// One tree of a store, whatever its layout.
pub struct Index<R: Runtime> {
    pub(crate) store: Arc<Store<R>>,
    id: IndexId,
    root: PageNo,
    shape: Shape,
    layout: LayoutKind,
    latch: Latch<R>,
    pub(crate) stashes: Stashes<R>,
}

impl<R: Runtime> Index<R> {
    /// The store that holds it.
    #[inline(always)]
    pub fn store(&self) -> &Arc<Store<R>> {
        &self.store
    }

    /// What its pages carry to say that they are its own.
    #[inline(always)]
    pub fn id(&self) -> IndexId {
        self.id
    }

    /// Its root, whose number never changes.
    #[inline(always)]
    pub fn root(&self) -> PageNo {
        self.root
    }

    /// The sizes of its pages and records.
    #[inline(always)]
    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    /// The layout of its pages.
    pub fn layout(&self) -> LayoutKind {
        self.layout
    }

    /// The index latch, for the protocols that use one.
    #[inline(always)]
    pub fn latch(&self) -> &Latch<R> {
        &self.latch
    }
}
