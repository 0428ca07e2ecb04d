//! File space: which pages are free, behind the space latch.
//!
//! As in InnoDB, each tree has a segment for its leaves and one for the rest, and a segment takes
//! space an extent at a time.

mod epochs;
#[cfg(test)]
mod orderings;
mod pool;
mod restore;
mod stash;

use std::ops::Range;

use smo_runtime::{Count, Fault, Runtime, Work};

pub use epochs::Epoch;
pub(crate) use pool::most_pooled;
pub use pool::{Pool, Refill};
pub(crate) use stash::Stashes;

use crate::{Context, Index, IndexId, LayoutKind, Level, PageNo, Result, Shape, Store, StoredTree};

/// A tablespace's first pages describe it, and belong to no tree.
const FIRST_PAGE: u32 = 3;

/// Which of a tree's two segments serves this level.
fn segment_of(level: Level) -> usize {
    usize::from(!level.is_leaf())
}

/// The lowest level that each segment serves.
const SEGMENT_LEVELS: [Level; 2] = [Level::LEAF, Level::new(1)];

#[derive(Default)]
struct Segment {
    /// What is left of its newest extent.
    fresh: Range<u32>,
    /// Its freed pages, up to an extent's worth.
    freed: Vec<PageNo>,
}

/// The free pages of a store.
pub(crate) struct Space {
    extent: u32,
    /// No page from here on was ever given to a segment.
    end: u32,
    /// Freed pages that any segment may take.
    fragments: Vec<PageNo>,
    /// By index id, less one.
    segments: Vec<[Segment; 2]>,
    /// By index id, less one. A recovered tree has no segments until it is reopened.
    trees: Vec<StoredTree>,
    /// Under a random schedule, the pages freed by the mtr that holds the latch.
    pub(crate) to_poison: Vec<(PageNo, Level)>,
}

impl Space {
    pub(crate) fn new(extent: u32) -> Self {
        Self {
            extent,
            end: FIRST_PAGE,
            fragments: Vec::new(),
            segments: Vec::new(),
            trees: Vec::new(),
            to_poison: Vec::new(),
        }
    }

    pub(crate) fn end(&self) -> u32 {
        self.end
    }

    pub(crate) fn trees(&self) -> &[StoredTree] {
        &self.trees
    }

    /// Makes the segments of a new tree, and allocates its root.
    pub(crate) fn add_index<R: Runtime>(
        &mut self,
        cx: &Context<R>,
        store: &Store<R>,
        layout: LayoutKind,
        shape: Shape,
    ) -> Result<(IndexId, PageNo)> {
        assert!(store.log().is_none(), "every tree must be created before the log starts");
        let root = self.extend(cx, store, 1).next().ok_or_else(|| store.ran_out(cx))?;
        self.trees.push(StoredTree { layout, shape, root: PageNo::new(root) });
        Ok((self.add_segments(), PageNo::new(root)))
    }

    fn add_segments(&mut self) -> IndexId {
        self.segments.push(Default::default());
        IndexId(self.segments.len() as u32)
    }

    /// Fails unless `count` allocations are sure to succeed, whichever segments they come from.
    pub(crate) fn reserve<R: Runtime>(
        &self,
        cx: &Context<R>,
        index: &Index<R>,
        count: usize,
    ) -> Result<()> {
        let unused = index.store.config().capacity.saturating_sub(self.end) as usize;
        // An extent is held back, since one segment may begin one that the other cannot draw on.
        match self.fragments.len() + unused.saturating_sub(self.extent as usize) >= count {
            true => Ok(()),
            false => Err(index.store.ran_out(cx)),
        }
    }

    /// One page, unless the store is full.
    fn allocate<R: Runtime>(
        &mut self,
        cx: &Context<R>,
        index: &Index<R>,
        level: Level,
    ) -> Option<PageNo> {
        index.store.space.touch(cx, Work::write(1, 4));
        if let Some(page) = self.segment(index, level).freed.pop().or_else(|| self.fragments.pop())
        {
            cx.count(Count::PagesReused);
            return Some(page);
        }
        if self.segment(index, level).fresh.is_empty() {
            self.segment(index, level).fresh = self.extend(cx, &index.store, self.extent);
        }
        self.segment(index, level).fresh.next().map(PageNo::new)
    }

    /// `count` pages, or as many as are left.
    fn allocate_up_to<R: Runtime>(
        &mut self,
        cx: &Context<R>,
        index: &Index<R>,
        level: Level,
        count: usize,
    ) -> Vec<PageNo> {
        (0..count).map_while(|_| self.allocate(cx, index, level)).collect()
    }

    /// `N` pages, or none.
    pub(crate) fn allocate_all<R: Runtime, const N: usize>(
        &mut self,
        cx: &Context<R>,
        index: &Index<R>,
        level: Level,
    ) -> Result<[PageNo; N]> {
        let pages = [(); N].map(|()| self.allocate(cx, index, level));
        if pages.contains(&None) {
            pages.into_iter().flatten().for_each(|page| self.free(index, level, page));
            return Err(index.store.ran_out(cx));
        }
        Ok(pages.map(|page| page.expect("none is missing")))
    }

    pub(crate) fn free<R: Runtime>(&mut self, index: &Index<R>, level: Level, page: PageNo) {
        let extent = self.extent as usize;
        match &mut self.segment(index, level).freed {
            freed if freed.len() < extent => freed.push(page),
            _ => self.fragments.push(page),
        }
    }

    /// Every page that is neither free nor reserved for the file's own use.
    fn allocated(&self) -> Vec<PageNo> {
        let mut is_free = vec![false; self.end as usize];
        let segments = self.segments.iter().flatten();
        let in_segments = segments.flat_map(|segment| {
            segment.fresh.clone().chain(segment.freed.iter().map(|page| page.get()))
        });
        in_segments
            .chain(self.fragments.iter().map(|page| page.get()))
            .for_each(|page| is_free[page as usize] = true);
        (FIRST_PAGE..self.end).filter(|&page| !is_free[page as usize]).map(PageNo::new).collect()
    }

    fn segment<R: Runtime>(&mut self, index: &Index<R>, level: Level) -> &mut Segment {
        &mut self.segments[index.id().get() as usize - 1][segment_of(level)]
    }

    /// Up to `count` pages from the end of the file.
    fn extend<R: Runtime>(&mut self, cx: &Context<R>, store: &Store<R>, count: u32) -> Range<u32> {
        let start = self.end;
        self.end = start.saturating_add(count).min(store.config().capacity).max(start);
        // SAFETY: only this method grows the frames of a live store, and `&mut self` is the space latch.
        unsafe { store.frames.grow(self.end) };
        if let Some(pool) = store.buffer_pool() {
            pool.cover(cx, self.end);
        }
        if let Some(log) = store.log() {
            log.cover(cx, self.end);
        }
        start..self.end
    }
}

impl<R: Runtime> Store<R> {
    /// The pages that are allocated, in order: in a tree, a pool or a stash, or leaked.
    pub fn allocated_pages(&self, cx: &Context<R>) -> Vec<PageNo> {
        self.space.read(cx).allocated()
    }
}

impl<R: Runtime> Index<R> {
    /// Allocates pages for this level. Leaves come from this thread's stash, which takes the space
    /// latch only to refill. No holder of that latch alone waits for a page, so any page latches may
    /// be held.
    pub fn allocate<const N: usize>(&self, cx: &Context<R>, level: Level) -> Result<[PageNo; N]> {
        let segment = segment_of(level);
        if !self.stashes.batches(cx, segment) {
            return self.allocate_unstashed(cx, level);
        }
        let stash = &mut self.stashes.own(cx)[segment];
        if stash.len() < N {
            let (mut space, wanted) =
                self.stashes.visit(cx, &self.store.space, segment, N - stash.len());
            let fresh = space.allocate_up_to(cx, self, level, wanted);
            drop(space);
            stash.splice(..0, fresh.into_iter().rev());
        }
        stash::pop(stash).ok_or_else(|| self.store.ran_out(cx))
    }

    /// Like [`Index::allocate`], and takes no page more than it gives.
    pub(crate) fn allocate_unstashed<const N: usize>(
        &self,
        cx: &Context<R>,
        level: Level,
    ) -> Result<[PageNo; N]> {
        self.store.space.lock(cx).allocate_all(cx, self, level)
    }

    /// The pages that threads have stashed. They are allocated, and in no tree.
    pub fn stashed_pages(&self, cx: &Context<R>) -> Vec<PageNo> {
        self.stashes.pages(cx)
    }

    /// Frees a page at once, holding the space latch only meanwhile. The mtr that took it out of
    /// the tree must have committed.
    pub fn free(&self, cx: &Context<R>, number: PageNo, level: Level) {
        if !cx.suffers(Fault::LeakedPage) {
            let mut space = self.store.space.lock(cx);
            space.free(self, level, number);
            self.poison(cx, number, level);
        }
    }
}
