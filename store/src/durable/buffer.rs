//! The log buffer: a ring that many mtrs copy into at once, and one writer empties in order.
//!
//! As in InnoDB, a group that is all there leaves a link from its start to its end. The writer
//! follows the links, and stops at the first group that is still being copied.

use std::ops::Range;

use crossbeam_utils::CachePadded;
use smo_runtime::{Runtime, Thread, Word, Words};

use super::Lsn;

const WORD: usize = 8;
/// No two groups start within this many bytes, so each has a link of its own.
const GRAIN: usize = 16;

pub(super) struct Buffer<R: Runtime> {
    size: usize,
    /// The end of the last range handed out.
    reserved: CachePadded<Word<R>>,
    words: Words<R>,
    /// A link from an earlier lap leads backwards, so none needs clearing.
    links: Words<R>,
}

impl<R: Runtime> Buffer<R> {
    pub(super) fn new(size: usize, start: Lsn) -> Self {
        assert!(size.is_power_of_two(), "the log buffer's size must be a power of two");
        Self {
            size,
            reserved: CachePadded::new(Word::new(start.0)),
            words: Words::new(size / WORD),
            links: Words::new(size / GRAIN),
        }
    }

    pub(super) fn reserved(&self, thread: &Thread<R>) -> Lsn {
        Lsn(self.reserved.load(thread))
    }

    /// Takes the next `len` bytes of the log, with one atomic add.
    pub(super) fn reserve(&self, thread: &Thread<R>, len: usize) -> Range<Lsn> {
        assert!(len <= self.size / 2, "an mtr must fit in half of the log buffer");
        let start = Lsn(self.reserved.fetch_add(thread, len as u64));
        start..start + len as u64
    }

    /// How far the log must be written before the ring has room up to `end`.
    pub(super) fn lap_before(&self, end: Lsn) -> Lsn {
        Lsn(end.0.saturating_sub(self.size as u64))
    }

    /// Copies a group into the range reserved for it, and hands it to the writer.
    pub(super) fn fill(&self, thread: &Thread<R>, range: Range<Lsn>, group: &[u8]) {
        let mut words = group.as_chunks::<WORD>().0.iter().map(|&word| u64::from_le_bytes(word));
        for stretch in self.stretches(&range) {
            self.words.store_all(thread, stretch.start, words.by_ref().take(stretch.len()));
        }
        self.links.store(thread, self.offset(range.start) / GRAIN, range.end.0);
    }

    /// Appends to `out` the whole groups that follow `start` with no gap, and returns their end.
    pub(super) fn take(&self, thread: &Thread<R>, start: Lsn, out: &mut Vec<u8>) -> Lsn {
        let mut end = start;
        // A quarter at most, so that mtrs go on filling the rest during the write.
        while end - start < self.size as u64 / 4 {
            match Lsn(self.links.load(thread, self.offset(end) / GRAIN)) {
                next if next > end => end = next,
                _ => break,
            }
        }
        for stretch in self.stretches(&(start..end)) {
            self.words.fetch(thread, stretch.clone());
            out.extend(stretch.flat_map(|index| self.words.peek(index).to_le_bytes()));
        }
        end
    }

    fn offset(&self, lsn: Lsn) -> usize {
        lsn.0 as usize & (self.size - 1)
    }

    /// The words of a range: those up to the ring's end, and those from its start.
    fn stretches(&self, range: &Range<Lsn>) -> [Range<usize>; 2] {
        let first = self.offset(range.start) / WORD;
        let ring = self.size / WORD;
        let end = first + (range.end - range.start) as usize / WORD;
        [first..end.min(ring), 0..end.saturating_sub(ring)]
    }
}
