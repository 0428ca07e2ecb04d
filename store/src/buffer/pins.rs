//! The pages that each thread is using with no latch: hazard pointers, by page number.
//!
//! A thread pins a page, fences, and then reads its entry. The clock makes the entry cold, fences, and
//! then reads the pins. So either the thread warms the entry again, or the clock sees the pin.

use std::cell::Cell;

use smo_runtime::{Fault, Runtime, Thread, Words};

use crate::{Context, PageNo};

/// A thread's pins for guards: enough for the pages of a descent, which the next is likely to repeat.
const GUARDS: usize = 3;
/// Its pins for peeks, which are taken in turn.
const PEEKS: usize = 7;
pub(super) const EACH: usize = GUARDS + PEEKS;
/// They lie on two cache lines.
const LINE: usize = 8;
const STRIDE: usize = 2 * LINE;
/// Background threads may have ids this far past the store's.
const FURTHER_THREADS: usize = 4;

/// Why a thread wants a page's frame, and so for how long that must stay the page's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pin {
    /// It has the page latched already.
    Held,
    /// To latch it, or to read its version. The pin lasts at least until the thread's next of this kind.
    Guard,
    /// The same, to make it anew. What the disk has of it is not read.
    Blank,
    /// To look at it with no latch. The pin lasts for the thread's next six of this kind.
    Peek,
}

/// A word holds a page's number plus one. The first row is for threads outside any run.
pub(super) struct Pins<R: Runtime> {
    words: Words<R>,
    rows: usize,
}

impl<R: Runtime> Pins<R> {
    pub(super) fn new(threads: usize) -> Self {
        let rows = 1 + threads + FURTHER_THREADS;
        Self { words: Words::new(rows * STRIDE), rows }
    }

    /// A pin that is there already has had its fence.
    #[inline(always)]
    pub(super) fn set(&self, cx: &Context<R>, pin: Pin, page: PageNo) {
        let row = STRIDE * if cx.is_alone() { 0 } else { 1 + cx.id() };
        let word = u64::from(page.get()) + 1;
        let has = |column| self.words.peek(row + column) == word;
        let advance = |newest: &Cell<usize>, of| {
            newest.update(|column| (column + 1) % of);
            newest.get()
        };
        let column = match pin {
            Pin::Peek if has(GUARDS + cx.newest_peek.get()) => return,
            Pin::Peek => GUARDS + advance(&cx.newest_peek, PEEKS),
            // With one pin, a reader's parent has only its version to protect it.
            _ if cx.suffers(Fault::ReusedFrame) => 0,
            _ => match (0..GUARDS).find(|&column| has(column)) {
                // So a parent stays pinned while its child is read.
                Some(column) => return cx.newest_guard.set(column),
                None => advance(&cx.newest_guard, GUARDS),
            },
        };
        self.words.store(cx, row + column, word);
        cx.fence();
    }

    /// Every page that is pinned, in order. The entries in question have been made cold.
    pub(super) fn all(&self, thread: &Thread<R>) -> Vec<PageNo> {
        thread.fence();
        let all = 0..self.rows * STRIDE;
        self.words.fetch(thread, all.clone());
        let pins = all.step_by(LINE).flat_map(|start| self.words.load_line(thread, start));
        let pins = pins.filter_map(|word| word.checked_sub(1));
        let mut pages: Vec<_> = pins.map(|page| PageNo::new(page as u32)).collect();
        pages.retain(|_| !thread.suffers(Fault::IgnoredPin));
        pages.sort_unstable();
        pages
    }
}
