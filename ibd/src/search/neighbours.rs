//! The leaves beside the one on which a lookup ends.
//!
//! Where the primary key has further columns, the rows that share a first column may span several
//! leaves, and those on the leaf that the pointers lead to may all be deleted.

use std::cmp::Ordering;
use std::io::{Read, Seek};

use super::{Outcome, outcome_on};
use crate::key::Sorting;
use crate::page::IndexPage;
use crate::{Key, PageNo, Result, Tablespace};

#[derive(Clone, Copy)]
enum Side {
    Left,
    Right,
}

impl Side {
    /// The sibling on this side, unless a row of `leaf` already lies beyond the key on this side.
    fn onward(self, leaf: IndexPage, key: Key, sorting: Sorting) -> Result<Option<PageNo>> {
        let (sibling, beyond) = match self {
            Self::Left => (leaf.prev(), Ordering::Less),
            Self::Right => (leaf.next(), Ordering::Greater),
        };
        let passed = (leaf.keyed_records()?.into_iter())
            .any(|row| sorting.order.compare(leaf.key(row, sorting.key_type), key) == beyond);
        Ok(sibling.filter(|_| !passed))
    }

    fn back(self, leaf: IndexPage) -> Option<PageNo> {
        match self {
            Self::Left => leaf.next(),
            Self::Right => leaf.prev(),
        }
    }
}

impl<S: Read + Seek> Tablespace<S> {
    /// What the leaves on both sides of `start` hold of `key`.
    pub(super) fn outcome_beside(
        &mut self,
        start: IndexPage,
        key: Key,
        sorting: Sorting,
    ) -> Result<Outcome> {
        let mut outcome = Outcome::Absent;
        let mut buffer = self.buffer();
        for side in [Side::Left, Side::Right] {
            let mut from = start.number;
            let mut next = side.onward(start, key, sorting)?;
            while let Some(number) = next.filter(|_| outcome != Outcome::Found) {
                let leaf = self.read_index(number, &mut buffer)?;
                leaf.require(self.is_sound(number, leaf.bytes), "it fails its checksum")?;
                // Each page links back, so a cycle would have to pass through the start.
                let linked = side.back(leaf) == Some(from) && number != start.number;
                leaf.require(linked, "it does not link back to its sibling")?;
                outcome = outcome.min(outcome_on(leaf, key, sorting.key_type)?);
                from = number;
                next = side.onward(leaf, key, sorting)?;
            }
        }
        Ok(outcome)
    }
}
