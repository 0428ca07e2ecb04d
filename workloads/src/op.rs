//! Operations, and the rows that they leave.

use crate::random::{GOLDEN_GAMMA, scramble};

/// One event of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Op {
    /// The key acted on; for a scan, the first.
    pub key: u64,
    /// What to do.
    pub action: Action,
    /// An earlier operation that must have finished before this one starts, because their order
    /// decides the final rows. Any order that respects this leaves the same rows.
    pub after: Option<u64>,
}

/// What an operation does. Exhaustive on purpose: whoever runs operations must handle them all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// Insert the row, or replace its value.
    Put(Stamp),
    /// Read the row. It may miss, since it can overtake the row's insert.
    Get,
    /// Remove the row.
    Delete,
    /// Read rows in key order.
    Scan {
        /// The most to read.
        rows: u32,
    },
    /// Read the row, then replace its value.
    ReadModifyWrite(Stamp),
}

/// A row that a tree must hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Row {
    /// Its key.
    pub key: u64,
    /// Its value.
    pub stamp: Stamp,
}

/// Stands for a value of any length.
///
/// A key has two values: one that inserts write and one that updates write. Updates of a hot key
/// thus commute, and race as they would in a server instead of queueing in the harness.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp(u64);

impl Stamp {
    /// The value that `key` is loaded or inserted with.
    #[inline]
    pub fn inserted(key: u64) -> Self {
        Self(scramble(key ^ GOLDEN_GAMMA))
    }

    /// The value that updates give `key`. Even its first byte differs from the inserted one's.
    #[inline]
    pub fn updated(key: u64) -> Self {
        Self(!Self::inserted(key).0)
    }

    /// Writes the value's bytes.
    #[inline]
    pub fn fill(self, value: &mut [u8]) {
        let (words, rest) = value.as_chunks_mut();
        let mut next = self.0;
        for word in words.iter_mut() {
            *word = next.to_le_bytes();
            next = next.wrapping_add(GOLDEN_GAMMA);
        }
        if !rest.is_empty() {
            rest.copy_from_slice(&self.word(words.len())[..rest.len()]);
        }
    }

    /// Whether `value` is what [`fill`](Self::fill) writes.
    pub fn matches(self, value: &[u8]) -> bool {
        let (words, rest) = value.as_chunks();
        // With no early exit, this compiles to vector instructions.
        let mut next = self.0;
        let mut differences = 0;
        for &word in words {
            differences |= u64::from_le_bytes(word) ^ next;
            next = next.wrapping_add(GOLDEN_GAMMA);
        }
        differences == 0 && rest.iter().zip(self.word(words.len())).all(|(&byte, due)| byte == due)
    }

    /// Whether `value` begins and ends as this one does. That takes the same short time at any length.
    #[inline(always)]
    pub fn matches_ends(self, value: &[u8]) -> bool {
        let (words, rest) = value.as_chunks();
        let is_right = |index: usize| words.get(index).is_none_or(|word| *word == self.word(index));
        is_right(0)
            && is_right(words.len().wrapping_sub(1))
            && rest.iter().zip(self.word(words.len())).all(|(&byte, due)| byte == due)
    }

    /// Each word differs, so that a value moved by a wrong offset does not match.
    #[inline]
    fn word(self, index: usize) -> [u8; 8] {
        self.0.wrapping_add(GOLDEN_GAMMA.wrapping_mul(index as u64)).to_le_bytes()
    }
}
