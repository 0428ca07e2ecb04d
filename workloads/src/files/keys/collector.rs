//! Maps a file's keys to unsigned integers in the same order, within the limits of memory.

use smo_text::format::{bytes, count};

use super::cell::Key;
use crate::error::Problem;
use crate::key_list::KeyList;

/// The most keys in a file.
const MAX_KEYS: u64 = 4_000_000_000;
/// Memory for an integer key, with its share of the buffer that sorts them for verification.
const INTEGER_BYTES: u64 = 9;
/// Memory for a UUID while it is ranked: a growing list, a sorted copy and the rank.
const UUID_BYTES: u64 = 56;

/// Gathers keys as they are read, and refuses the first that cannot join the others.
pub(super) struct Collector {
    /// Negative ones in two's complement, until `finish`.
    integers: KeyList,
    uuids: Vec<u128>,
    min: i128,
    max: i128,
    key_bits: u32,
    memory_bytes: u64,
}

impl Collector {
    pub(super) fn new(narrow: bool, memory_bytes: u64) -> Self {
        let key_bits = if narrow { 32 } else { 64 };
        Self { integers: KeyList::default(), uuids: vec![], min: 0, max: 0, key_bits, memory_bytes }
    }

    /// Checks that `keys` integers would fit.
    pub(super) fn expect(&self, keys: u64) -> Result<(), String> {
        self.check_room(keys, INTEGER_BYTES)
    }

    fn check_room(&self, keys: u64, bytes_each: u64) -> Result<(), String> {
        if keys > MAX_KEYS {
            return Err(format!("the limit is {} keys; use part of the file", count(MAX_KEYS)));
        }
        if keys * bytes_each > self.memory_bytes {
            return Err(format!(
                "{} keys need {} of memory, and {} is available; use part of the file",
                count(keys),
                bytes(keys * bytes_each),
                bytes(self.memory_bytes)
            ));
        }
        Ok(())
    }

    pub(super) fn push(&mut self, key: Key) -> Result<(), String> {
        match key {
            Key::Integer(key) if self.uuids.is_empty() => {
                if key < self.min || key > self.max {
                    self.widen(key)?;
                }
                self.expect(self.integers.len() + 1)?;
                self.integers.push(key as u64);
            }
            Key::Uuid(key) if self.integers.len() == 0 => {
                self.check_room(self.uuids.len() as u64 + 1, UUID_BYTES)?;
                self.uuids.push(key);
            }
            _ => return Err("integers and UUIDs are mixed; keep to one kind".to_owned()),
        }
        Ok(())
    }

    /// Takes `key` into the range seen, which must fit a signed or an unsigned integer.
    fn widen(&mut self, key: i128) -> Result<(), String> {
        self.min = self.min.min(key);
        self.max = self.max.max(key);
        let fits = |bits: u32| {
            let lowest = if self.min < 0 { -(1i128 << (bits - 1)) } else { 0 };
            self.min >= lowest && self.max < lowest + (1 << bits)
        };
        if fits(self.key_bits) {
            Ok(())
        } else if fits(64) {
            Err(format!("{key} does not fit in a 4-byte key; use --key-size 8"))
        } else {
            let Self { min, max, .. } = self;
            Err(format!("keys from {min} to {max} fit neither a signed nor an unsigned BIGINT"))
        }
    }

    /// Shifts integers up if any is negative, and replaces each UUID by its rank.
    pub(super) fn finish(self, warnings: &mut Vec<String>) -> Result<KeyList, Problem> {
        let mut list = self.integers;
        if self.min < 0 {
            let bits = self.key_bits - 1;
            list.iter_mut().for_each(|key| *key = key.wrapping_add(1 << bits));
            warnings.push(format!(
                "some keys are negative, so 2^{bits} was added to all of them to keep their order"
            ));
        }
        let mut sorted = self.uuids.clone();
        sorted.sort_unstable();
        sorted.dedup();
        for uuid in self.uuids {
            list.push(sorted.partition_point(|&other| other <= uuid) as u64);
        }
        if list.len() == 0 {
            return Err(Problem::new("the file holds no keys; give one integer or UUID a line"));
        }
        Ok(list)
    }
}
