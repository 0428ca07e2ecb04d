//! The frames that hold no page. Only a miss, or a new page, comes here.

use smo_runtime::{Class, Count, LatchId, Locked, PerThread, Runtime};

use super::slab::Slab;
use super::table::FrameNo;
use crate::Context;

/// The most unused frames that a thread takes at a time. One by one, the list's latch would serialise
/// the splits of a tree that fits.
const MOST_STASHED: u32 = 64;
/// Of the unused frames, stashes get at most about one part in this many.
const STASHED_PART: u32 = 4;

struct List {
    evicted: Vec<FrameNo>,
    /// The frames from here up to `in_all` have never been given out.
    used: u32,
    in_all: u32,
}

pub(super) struct FreeFrames<R: Runtime> {
    list: Locked<R, List>,
    stashes: PerThread<Locked<R, Vec<FrameNo>>>,
    threads: u32,
}

impl<R: Runtime> FreeFrames<R> {
    pub(super) fn new(frames: u32, threads: usize) -> Self {
        let id = LatchId::new(Class::PagePool, 3);
        Self {
            list: Locked::new(id, List { evicted: Vec::new(), used: 0, in_all: frames }),
            stashes: PerThread::new(threads, || Locked::new(id, Vec::new())),
            threads: threads as u32,
        }
    }

    pub(super) fn in_all(&self, cx: &Context<R>) -> u32 {
        self.list.read(cx).in_all
    }

    /// Those that any thread may take.
    pub(super) fn len(&self, cx: &Context<R>) -> u32 {
        self.list.read(cx).len()
    }

    /// A frame from this thread's stash.
    pub(super) fn take_own(&self, cx: &Context<R>) -> Option<FrameNo> {
        self.has_stash(cx).then(|| self.stashes.of(cx).lock(cx).pop())?
    }

    /// A frame from the list, if there is one, and how many are left there.
    pub(super) fn take(&self, cx: &Context<R>) -> (Option<FrameNo>, u32) {
        let mut list = self.list.lock(cx);
        if let Some(frame) = list.evicted.pop() {
            cx.count(Count::Evictions);
            return (Some(frame), list.len());
        }
        let unused = list.len();
        let spare = if self.has_stash(cx) { unused / (STASHED_PART * self.threads) } else { 0 };
        let start = list.used;
        list.used += unused.min(1 + spare.min(MOST_STASHED));
        let mut frames = (start..list.used).map(FrameNo);
        let left = list.len();
        drop(list);
        let frame = frames.next();
        if spare > 0 {
            self.stashes.of(cx).lock(cx).extend(frames);
        }
        (frame, left)
    }

    pub(super) fn give(&self, cx: &Context<R>, frames: Vec<FrameNo>) {
        self.list.lock(cx).evicted.extend(frames);
    }

    /// Puts every stashed frame on the list, and says whether there were any.
    pub(super) fn recall(&self, cx: &Context<R>) -> bool {
        let stashed = self.stashes.iter().flat_map(|stash| std::mem::take(&mut *stash.lock(cx)));
        let frames: Vec<_> = stashed.collect();
        let any = !frames.is_empty();
        self.give(cx, frames);
        any
    }

    /// Makes more frames, as far as the slab has room. Says whether it made any.
    pub(super) fn add(&self, cx: &Context<R>, slab: &Slab<R>, more: u32) -> bool {
        let mut list = self.list.lock(cx);
        let wanted = list.in_all.saturating_add(more).min(slab.frames.capacity());
        // SAFETY: only this method grows a pool's frames, and it holds the list's latch.
        unsafe { slab.frames.grow(wanted) };
        std::mem::replace(&mut list.in_all, wanted) < wanted
    }

    fn has_stash(&self, cx: &Context<R>) -> bool {
        !cx.is_alone() && self.stashes.has(cx)
    }
}

impl List {
    fn len(&self) -> u32 {
        self.evicted.len() as u32 + self.in_all - self.used
    }
}
