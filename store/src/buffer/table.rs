//! Where each page is: one word a page, changed only by compare-and-swap.

use std::sync::OnceLock;

use smo_runtime::{Runtime, Thread, Word, Words};

use crate::PageNo;

/// The table grows by this many pages at a time.
const CHUNK: usize = 4096;

/// A frame's place in its pool.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct FrameNo(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Entry {
    /// In no frame. Its latch had counted this many `changes`.
    Absent {
        is_on_disk: bool,
        changes: u64,
    },
    /// One thread is bringing it in.
    Loading,
    /// In a frame, and not asked for since the clock's hand passed it.
    Cold(FrameNo),
    Used(FrameNo),
}

impl Entry {
    #[inline(always)]
    pub(super) fn frame(self) -> Option<FrameNo> {
        match self {
            Self::Cold(frame) | Self::Used(frame) => Some(frame),
            _ => None,
        }
    }

    /// Zero is a page that was never written.
    fn pack(self) -> u64 {
        match self {
            Self::Absent { is_on_disk, changes } => changes << 3 | u64::from(is_on_disk) << 2,
            Self::Loading => 1,
            Self::Cold(frame) => u64::from(frame.0) << 3 | 2,
            Self::Used(frame) => u64::from(frame.0) << 3 | 3,
        }
    }

    #[inline(always)]
    fn unpack(word: u64) -> Self {
        match word & 3 {
            3 => Self::Used(FrameNo((word >> 3) as u32)),
            2 => Self::Cold(FrameNo((word >> 3) as u32)),
            1 => Self::Loading,
            _ => Self::Absent { is_on_disk: word & 4 != 0, changes: word >> 3 },
        }
    }
}

pub(super) struct Table<R: Runtime> {
    chunks: Box<[OnceLock<Words<R>>]>,
    capacity: usize,
    /// No page from here on was allocated.
    end: Word<R>,
}

impl<R: Runtime> Table<R> {
    pub(super) fn new(capacity: u32) -> Self {
        let capacity = capacity as usize;
        let chunks = (0..capacity.div_ceil(CHUNK)).map(|_| OnceLock::new()).collect();
        Self { chunks, capacity, end: Word::default() }
    }

    /// Takes in the pages below `end`. One thread does this at a time.
    pub(super) fn grow(&self, thread: &Thread<R>, end: u32) {
        let chunks = self.end(thread) as usize / CHUNK..(end as usize).div_ceil(CHUNK);
        for chunk in &self.chunks[chunks] {
            chunk.get_or_init(|| Words::new(CHUNK.min(self.capacity)));
        }
        self.end.update(thread, |old| old.max(end.into()));
    }

    pub(super) fn end(&self, thread: &Thread<R>) -> u32 {
        self.end.load(thread) as u32
    }

    /// A page a little past the end is absent. One further on has no entry.
    #[inline(always)]
    pub(super) fn get(&self, thread: &Thread<R>, page: PageNo) -> Option<Entry> {
        let (chunk, index) = self.place(page)?;
        Some(Entry::unpack(chunk.load(thread, index)))
    }

    pub(super) fn replace(&self, thread: &Thread<R>, page: PageNo, old: Entry, new: Entry) -> bool {
        self.place(page)
            .is_some_and(|(chunk, index)| chunk.replace(thread, index, old.pack(), new.pack()))
    }

    #[inline(always)]
    fn place(&self, page: PageNo) -> Option<(&Words<R>, usize)> {
        let page = Some(page.get() as usize).filter(|&page| page < self.capacity)?;
        Some((self.chunks.get(page / CHUNK)?.get()?, page % CHUNK))
    }
}
