//! The frames that hold no page. Only a miss comes here.

use smo_runtime::{Count, Locked, Runtime};

use super::disk_latch;
use super::slab::Slab;
use super::table::FrameNo;
use crate::Context;

struct List {
    evicted: Vec<FrameNo>,
    /// The frames from here up to `in_all` have never held a page.
    used: u32,
    in_all: u32,
}

pub(super) struct FreeFrames<R: Runtime>(Locked<R, List>);

impl<R: Runtime> FreeFrames<R> {
    pub(super) fn new(frames: u32) -> Self {
        Self(Locked::new(disk_latch(), List { evicted: Vec::new(), used: 0, in_all: frames }))
    }

    pub(super) fn in_all(&self, cx: &Context<R>) -> u32 {
        self.0.read(cx).in_all
    }

    pub(super) fn len(&self, cx: &Context<R>) -> u32 {
        self.0.read(cx).len()
    }

    /// A frame, if there is one, and how many are left.
    pub(super) fn take(&self, cx: &Context<R>) -> (Option<FrameNo>, u32) {
        let mut list = self.0.lock(cx);
        let frame = list.evicted.pop().inspect(|_| cx.count(Count::Evictions)).or_else(|| {
            let fresh = (list.used < list.in_all).then_some(FrameNo(list.used))?;
            list.used += 1;
            Some(fresh)
        });
        (frame, list.len())
    }

    pub(super) fn give(&self, cx: &Context<R>, frames: Vec<FrameNo>) {
        self.0.lock(cx).evicted.extend(frames);
    }

    /// Makes more frames, as far as the slab has room. Says whether it made any.
    pub(super) fn add(&self, cx: &Context<R>, slab: &Slab<R>, more: u32) -> bool {
        let mut list = self.0.lock(cx);
        let wanted = list.in_all.saturating_add(more).min(slab.frames.capacity());
        // SAFETY: only this method grows a pool's frames, and it holds the list's latch.
        unsafe { slab.frames.grow(wanted) };
        std::mem::replace(&mut list.in_all, wanted) < wanted
    }
}

impl List {
    fn len(&self) -> u32 {
        self.evicted.len() as u32 + self.in_all - self.used
    }
}
