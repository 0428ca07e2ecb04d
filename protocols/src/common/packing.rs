//! Bytes kept in shared words, eight to a word.

use smo_runtime::{Runtime, Thread, Words};

/// Stores the word `first`, if there is one, and then `bytes`, from the index `start` on.
#[inline]
pub(crate) fn store_bytes<R: Runtime>(
    thread: &Thread<R>,
    words: &Words<R>,
    start: usize,
    first: Option<u64>,
    bytes: &[u8],
) {
    let (whole, rest) = bytes.as_chunks::<8>();
    let rest = (!rest.is_empty())
        .then(|| rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)));
    let packed = whole.iter().copied().map(u64::from_le_bytes).chain(rest);
    words.store_all(thread, start, first.into_iter().chain(packed));
}

/// Fills `bytes` from the words at the index `start` on.
#[inline]
pub(crate) fn load_bytes<R: Runtime>(
    thread: &Thread<R>,
    words: &Words<R>,
    start: usize,
    bytes: &mut [u8],
) {
    words.fetch(thread, start..start + bytes.len().div_ceil(8));
    let (whole, rest) = bytes.as_chunks_mut::<8>();
    whole.iter_mut().zip(start..).for_each(|(bytes, word)| *bytes = words.peek(word).to_le_bytes());
    if !rest.is_empty() {
        rest.copy_from_slice(&words.peek(start + whole.len()).to_le_bytes()[..rest.len()]);
    }
}
