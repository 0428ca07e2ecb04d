//! Sums over the pages of one level.

use crate::page::IndexPage;
use crate::{Key, KeyType, Result};

/// What some pages of one level hold. Above the leaves only `pages` is counted.
#[derive(Clone, Debug, Default)]
pub(super) struct Tally {
    pub pages: u64,
    pub rows: u64,
    pub delete_marked: u64,
    data_bytes: u64,
    usable_bytes: u64,
    pub histogram: [u64; 10],
    pub key_sum: u64,
    pub key_range: Option<(Key, Key)>,
}

impl Tally {
    pub fn of(page: IndexPage, key_type: Option<KeyType>) -> Result<Self> {
        let records = page.records()?;
        let mut tally = Self { pages: 1, ..Self::default() };
        if page.level() > 0 {
            return Ok(tally);
        }
        tally.data_bytes = page.data_bytes() as u64;
        tally.usable_bytes = page.usable_bytes() as u64;
        tally.histogram[(10 * page.data_bytes() / page.usable_bytes()).min(9)] = 1;
        for record in records.into_iter().filter(|record| !record.is_minimum()) {
            if record.is_delete_marked() {
                tally.delete_marked += 1;
                continue;
            }
            tally.rows += 1;
            if let Some(key_type) = key_type {
                let key = page.key(record, key_type);
                tally.add_keys(key.0 as u64, (key, key));
            }
        }
        Ok(tally)
    }

    pub fn add(&mut self, other: &Self) {
        self.pages += other.pages;
        self.rows += other.rows;
        self.delete_marked += other.delete_marked;
        self.data_bytes += other.data_bytes;
        self.usable_bytes += other.usable_bytes;
        for (mine, theirs) in self.histogram.iter_mut().zip(other.histogram) {
            *mine += theirs;
        }
        if let Some(range) = other.key_range {
            self.add_keys(other.key_sum, range);
        }
    }

    pub fn fill(&self) -> f64 {
        self.data_bytes as f64 / self.usable_bytes.max(1) as f64
    }

    fn add_keys(&mut self, sum: u64, (min, max): (Key, Key)) {
        self.key_sum = self.key_sum.wrapping_add(sum);
        let (low, high) = self.key_range.unwrap_or((min, max));
        self.key_range = Some((low.min(min), high.max(max)));
    }
}
