//! A pool's frames, and what each holds.

use smo_runtime::{Runtime, Thread, Words};

use super::table::FrameNo;
use crate::frames::{Frame, Frames};
use crate::{Arena, Bytes, PageNo, Result};

/// A frame's words: its page's number plus one, or zero; and its latch's changes when it was last as
/// the data file has it. Those only ever rise, whichever pages pass through.
const PAGE: usize = 0;
const SAVED: usize = 1;
const WORDS: usize = 2;

pub(crate) struct Slab<R: Runtime> {
    pub(super) frames: Frames<R>,
    notes: Words<R>,
}

impl<R: Runtime> Slab<R> {
    pub(crate) fn new(arena: &Arena, page_size: usize, frames: u32, most: u32) -> Result<Self> {
        let notes = Words::new(most as usize * WORDS);
        Ok(Self { frames: Frames::new(arena, page_size, most, frames)?, notes })
    }

    #[inline(always)]
    pub(super) fn frame(&self, frame: FrameNo) -> Frame<'_, R> {
        self.frames.at_index(frame.0).expect("the pool has made this frame")
    }

    pub(super) fn bytes(&self, frame: FrameNo) -> Bytes<'_> {
        self.frames.bytes(self.frame(frame))
    }

    pub(super) fn page(&self, thread: &Thread<R>, frame: FrameNo) -> Option<PageNo> {
        let page = self.notes.load(thread, frame.0 as usize * WORDS + PAGE).checked_sub(1)?;
        Some(PageNo::new(page as u32))
    }

    pub(super) fn set_page(&self, thread: &Thread<R>, frame: FrameNo, page: Option<PageNo>) {
        let word = page.map_or(0, |page| u64::from(page.get()) + 1);
        self.notes.store(thread, frame.0 as usize * WORDS + PAGE, word);
    }

    /// How many changes its latch has counted. No writer can be inside.
    pub(super) fn changes(&self, frame: FrameNo) -> u64 {
        self.frame(frame).header().queued.latch.version().changes()
    }

    /// Whether the data file has its page as it was after this many changes, or later.
    pub(super) fn is_saved(&self, thread: &Thread<R>, frame: FrameNo, changes: u64) -> bool {
        self.notes.load(thread, frame.0 as usize * WORDS + SAVED) >= changes
    }

    pub(super) fn set_saved(&self, thread: &Thread<R>, frame: FrameNo, changes: u64) {
        self.notes.store(thread, frame.0 as usize * WORDS + SAVED, changes);
    }
}
