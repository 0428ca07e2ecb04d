//! The array behind an insert buffer.

use std::ops::Range;

use smo_runtime::{Runtime, Thread, Words, Work};
use smo_store::Key;

use super::packing::{load_bytes, store_bytes};
use super::tag::Tag;

/// Rows that any thread may write and read. An entry is a tag, a key and a value, side by side.
///
/// The tag is written last, so a reader that sees it sees the rest, unless the entry has been reused
/// since. How a reader learns of reuse is the protocol's business.
pub(crate) struct Entries<R: Runtime> {
    words: Words<R>,
    stride: usize,
}

impl<R: Runtime> Entries<R> {
    pub(crate) fn new(len: usize, value_size: usize) -> Self {
        let stride = 2 + value_size.div_ceil(8);
        Self { words: Words::new(len * stride), stride }
    }

    /// Writes a key and a value, which is empty for a delete.
    #[inline]
    pub(crate) fn fill(&self, thread: &Thread<R>, index: usize, key: Key, value: &[u8]) {
        store_bytes(thread, &self.words, index * self.stride + 1, Some(key), value);
    }

    /// Every thread can see the entry once this returns. A store alone could wait in the core's
    /// buffer while its put returned, and a get that began later would miss the row.
    #[inline]
    pub(crate) fn publish(&self, thread: &Thread<R>, index: usize, tag: Tag) {
        self.words.store(thread, index * self.stride, tag.bits());
        thread.fence();
    }

    /// Pays for reading the tags and keys in `range`. The methods without a thread need this first.
    #[inline]
    pub(crate) fn fetch(&self, thread: &Thread<R>, range: Range<usize>) {
        if self.stride <= 8 {
            self.words.fetch(thread, range.start * self.stride..range.end * self.stride);
        } else {
            range.clone().for_each(|index| {
                self.words.fetch(thread, index * self.stride..index * self.stride + 2)
            });
        }
        // A pass over adjacent keys has no branch to mispredict, so it costs far less than a search.
        thread.compute(Work::read(range.len() * 8));
    }

    /// The tag now, read afresh.
    #[inline]
    pub(crate) fn load_tag(&self, thread: &Thread<R>, index: usize) -> Tag {
        Tag::from_bits(self.words.load(thread, index * self.stride))
    }

    #[inline]
    pub(crate) fn tag(&self, index: usize) -> Tag {
        Tag::from_bits(self.words.peek(index * self.stride))
    }

    #[inline]
    pub(crate) fn key(&self, index: usize) -> Key {
        self.words.peek(index * self.stride + 1)
    }

    #[inline]
    pub(crate) fn read_value(&self, thread: &Thread<R>, index: usize, value: &mut [u8]) {
        load_bytes(thread, &self.words, index * self.stride + 2, value);
    }
}
