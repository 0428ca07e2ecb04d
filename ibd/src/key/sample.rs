//! The two ends of the clustered index, which show what its key can be.

use std::io::{Read, Seek};

use super::length::KeyLength;
use crate::page::IndexPage;
use crate::{Error, Key, KeyType, Order, Result, Tablespace};

/// The widest integer, and one byte of what follows it.
const HEAD_BYTES: usize = 9;

/// The rows of the first and the last leaf, in the index's order.
pub(super) struct Sample {
    /// How each row begins.
    pub heads: Vec<[u8; HEAD_BYTES]>,
    /// The lengths that REDUNDANT rows give for their first column.
    pub first_column: KeyLength,
    pub whole_key: KeyLength,
    /// Every page that was read passes its checksum.
    pub sound: bool,
}

impl Sample {
    pub fn keys(&self, key_type: KeyType) -> impl Iterator<Item = Key> {
        self.heads.iter().map(move |head| key_type.decode(head, 0))
    }

    pub fn order(&self, key_type: KeyType) -> Order {
        let descends = self.keys(key_type).next() > self.keys(key_type).last();
        if descends { Order::Descending } else { Order::Ascending }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum End {
    First,
    Last,
}

impl<S: Read + Seek> Tablespace<S> {
    /// Damage ends a descent, and leaves the sample with what was read before it.
    pub(super) fn sample(&mut self, key_type: KeyType) -> Result<Sample> {
        let mut sample = Sample {
            heads: Vec::new(),
            first_column: KeyLength::Unknown,
            whole_key: KeyLength::Unknown,
            sound: true,
        };
        let mut pointer_keys = Vec::new();
        let mut first_columns = Vec::new();
        let mut buffer = self.buffer();
        for end in [End::First, End::Last] {
            let found = self.end_leaf(end, &mut buffer, &mut pointer_keys, &mut sample.sound);
            let (leaf, rows) = match found.and_then(|leaf| Ok((leaf, leaf.keyed_records()?))) {
                Ok(found) => found,
                Err(error @ Error::Io(_)) => return Err(error),
                Err(_) => {
                    sample.sound = false;
                    continue;
                }
            };
            for row in &rows {
                sample.heads.push(std::array::from_fn(|at| leaf.bytes[row.origin + at]));
                first_columns.extend(leaf.row_format.first_column_bytes(leaf.bytes, row.origin));
            }
            let is_root = pointer_keys.is_empty();
            if is_root {
                let bodies = leaf.bodies(&rows);
                sample.whole_key = KeyLength::of_rows(&bodies, leaf.bytes.len(), key_type.bytes());
                break;
            }
            sample.whole_key = KeyLength::of(pointer_keys.clone());
        }
        sample.first_column = KeyLength::of(first_columns);
        Ok(sample)
    }

    /// Descends to one end, noting the length of each pointer's key and any unsound page.
    fn end_leaf<'a>(
        &mut self,
        end: End,
        buffer: &'a mut [u8],
        pointer_keys: &mut Vec<usize>,
        sound: &mut bool,
    ) -> Result<IndexPage<'a>> {
        let mut number = self.clustered_root()?;
        loop {
            let page = self.read_index(number, buffer)?;
            *sound &= self.is_sound(number, page.bytes);
            if page.level() == 0 {
                return IndexPage::new(number, buffer);
            }
            let pointers = page.records()?;
            page.require(!pointers.is_empty(), "it has no node pointers")?;
            let position = if end == End::First { 0 } else { pointers.len() - 1 };
            let pointer = self.follow(page, &pointers, position)?;
            pointer_keys.push(pointer.key_bytes);
            number = pointer.child;
        }
    }
}
