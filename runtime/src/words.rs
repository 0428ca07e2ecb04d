//! An array of shared words, eight to a cache line.

use std::hint::black_box;
use std::ops::Range;
use std::sync::atomic::Ordering;

use crate::{Access, Atomic, Runtime, Thread};

const PER_LINE: usize = 8;

#[repr(align(64))]
struct Line<R: Runtime>([R::Atomic; PER_LINE]);

/// Shared `u64`s, zero at first, whose neighbours share cache lines on simulated cores too.
pub struct Words<R: Runtime> {
    values: Box<[Line<R>]>,
    lines: Box<[R::Line]>,
}

impl<R: Runtime> Words<R> {
    /// An array of at least `len` words.
    pub fn new(len: usize) -> Self {
        let lines = 0..len.div_ceil(PER_LINE);
        Self {
            values: lines
                .clone()
                .map(|_| Line(std::array::from_fn(|_| R::Atomic::new(0))))
                .collect(),
            lines: lines.map(|_| R::Line::default()).collect(),
        }
    }

    #[inline(always)]
    fn at(&self, index: usize) -> &R::Atomic {
        &self.values[index / PER_LINE].0[index % PER_LINE]
    }

    /// One word, with acquire ordering.
    #[inline(always)]
    #[track_caller]
    pub fn load(&self, thread: &Thread<R>, index: usize) -> u64 {
        let line = &self.lines[index / PER_LINE];
        R::access(thread.local(), line, Access::Read);
        R::visible(thread.local(), line, index % PER_LINE, self.at(index).load(Ordering::Acquire))
    }

    /// The eight words of the cache line that starts at `start`, each with acquire ordering.
    #[inline]
    #[track_caller]
    pub fn load_line(&self, thread: &Thread<R>, start: usize) -> [u64; PER_LINE] {
        let line = &self.lines[start / PER_LINE];
        R::access(thread.local(), line, Access::Read);
        std::array::from_fn(|word| {
            R::visible(thread.local(), line, word, self.at(start + word).load(Ordering::Acquire))
        })
    }

    /// Replaces one word, with release ordering.
    #[inline(always)]
    #[track_caller]
    pub fn store(&self, thread: &Thread<R>, index: usize, value: u64) {
        self.store_all(thread, index, [value]);
    }

    /// Replaces the words from `start` on, in order.
    #[inline(always)]
    #[track_caller]
    pub fn store_all(
        &self,
        thread: &Thread<R>,
        start: usize,
        values: impl IntoIterator<Item = u64>,
    ) {
        for (index, value) in (start..).zip(values) {
            if R::SIMULATED {
                let line = &self.lines[index / PER_LINE];
                if index == start || index.is_multiple_of(PER_LINE) {
                    R::access(thread.local(), line, Access::Write);
                }
                R::buffer_store(thread.local(), line, index % PER_LINE, self.at(index));
            }
            self.at(index).store(value, Ordering::Release);
        }
    }

    /// Replaces one word if it holds `old`, and says whether it did. It is sequentially consistent.
    #[inline]
    #[track_caller]
    pub fn replace(&self, thread: &Thread<R>, index: usize, old: u64, new: u64) -> bool {
        R::access(thread.local(), &self.lines[index / PER_LINE], Access::Update);
        self.at(index).compare_exchange(old, new, Ordering::SeqCst, Ordering::SeqCst).is_ok()
    }

    /// Polls one word while it holds `seen`, with at most `pauses` pauses. Load it afterwards.
    #[inline]
    pub fn spin(&self, thread: &Thread<R>, index: usize, seen: u64, pauses: u32) {
        R::spin_on(thread.local(), &self.lines[index / PER_LINE], self.at(index), seen, pauses);
    }

    /// Pays for reading `range` in order. [`Words::peek`] then gives the values.
    #[inline(always)]
    #[track_caller]
    pub fn fetch(&self, thread: &Thread<R>, range: Range<usize>) {
        if !range.is_empty() {
            R::stream(
                thread.local(),
                &self.lines[range.start / PER_LINE..range.end.div_ceil(PER_LINE)],
            );
        }
    }

    /// Brings several ranges into the cache, with their misses overlapping.
    #[inline]
    #[track_caller]
    pub fn gather(&self, thread: &Thread<R>, ranges: impl Iterator<Item = Range<usize>>) {
        let lines = ranges.flat_map(|range| range.start / PER_LINE..range.end.div_ceil(PER_LINE));
        if R::SIMULATED {
            R::gather(thread.local(), &mut lines.map(|line| &self.lines[line]));
        } else {
            lines.for_each(|line| _ = black_box(self.at(line * PER_LINE).load(Ordering::Relaxed)));
        }
    }

    /// One word, at no price in virtual time. It is ordered after the thread's earlier atomic updates,
    /// so a write that went to a page cannot be overtaken by a search of the buffers.
    #[inline(always)]
    #[track_caller]
    pub fn peek(&self, index: usize) -> u64 {
        let read = || self.at(index).load(Ordering::SeqCst);
        if R::SIMULATED {
            R::peek(&self.lines[index / PER_LINE], index % PER_LINE, read)
        } else {
            read()
        }
    }
}
