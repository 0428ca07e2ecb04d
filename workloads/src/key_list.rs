//! Holds a file's keys in 8 bytes each.

use std::fmt;

const CHUNK_LEN: usize = 1 << 16;

/// Keys in file order. They are kept in chunks, since one vector would be copied as it grew.
#[derive(Default)]
pub(crate) struct KeyList {
    chunks: Vec<Vec<u64>>,
    len: u64,
}

impl KeyList {
    pub(crate) fn len(&self) -> u64 {
        self.len
    }

    #[inline]
    pub(crate) fn at(&self, index: u64) -> u64 {
        self.chunks[index as usize / CHUNK_LEN][index as usize % CHUNK_LEN]
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = u64> {
        self.chunks.iter().flatten().copied()
    }

    pub(crate) fn iter_mut(&mut self) -> impl Iterator<Item = &mut u64> {
        self.chunks.iter_mut().flatten()
    }

    pub(crate) fn push(&mut self, key: u64) {
        let chunk = self.len as usize / CHUNK_LEN;
        if chunk == self.chunks.len() {
            self.chunks.push(Vec::with_capacity(CHUNK_LEN));
        }
        self.chunks[chunk].push(key);
        self.len += 1;
    }
}

impl fmt::Debug for KeyList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} keys", self.len)
    }
}
