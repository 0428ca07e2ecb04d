//! The pages that each thread is using with no latch: hazard pointers, by page number.
//!
//! A thread pins a page, fences, and then reads its entry. The clock makes the entry cold, fences, and
//! then reads the pins. So either the thread warms the entry again, or the clock sees the pin.

use smo_runtime::{Fault, Runtime, Thread, Words};

use crate::{Context, PageNo};

/// The pins of one thread, which fill a cache line: one for guards, and the rest for peeks in turn.
pub(super) const EACH: usize = 8;
/// A thread's line is followed by an unused one, which hardware would fetch with it.
const STRIDE: usize = 2 * EACH;
/// Background threads may have ids this far past the store's.
const FURTHER_THREADS: usize = 4;

/// Why a thread wants a page's frame, and so for how long that must stay the page's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pin {
    /// It has the page latched already.
    Held,
    /// To latch it, or to read its version. The pin lasts until the thread's next of this kind.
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

    #[inline(always)]
    pub(super) fn set(&self, cx: &Context<R>, pin: Pin, page: PageNo) {
        let row = if cx.is_alone() { 0 } else { 1 + cx.id() };
        let column = match pin {
            Pin::Peek => 1 + cx.peeks.replace((cx.peeks.get() + 1) % (EACH - 1)),
            _ => 0,
        };
        self.words.store(cx, row * STRIDE + column, u64::from(page.get()) + 1);
        cx.fence();
    }

    /// Every page that is pinned, in order. The entries in question have been made cold.
    pub(super) fn all(&self, thread: &Thread<R>) -> Vec<PageNo> {
        thread.fence();
        let rows = (0..self.rows).map(|row| row * STRIDE..row * STRIDE + EACH);
        self.words.gather(thread, rows.clone());
        let pins = rows.flat_map(|row| self.words.load_line(thread, row.start));
        let pins = pins.filter_map(|word| word.checked_sub(1));
        let mut pages: Vec<_> = pins.map(|page| PageNo::new(page as u32)).collect();
        pages.retain(|_| !thread.suffers(Fault::IgnoredPin));
        pages.sort_unstable();
        pages
    }
}
