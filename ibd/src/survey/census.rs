//! The first pass: every page in file order.

use std::collections::BTreeMap;
use std::io::{Read, Seek};

use super::examples::Examples;
use super::tally::Tally;
use crate::page::IndexPage;
use crate::tablespace::Allocation;
use crate::{Algorithm, Error, KeyType, PageNo, Result, Tablespace};

/// Bounds memory. A table has at most 65 indexes; a general tablespace has those of many tables.
const MAX_INDEXES: usize = 4096;

#[derive(Default)]
pub(super) struct Census {
    pub used_pages: u64,
    pub freed_index_pages: u64,
    pub pages_per_checksum: BTreeMap<Algorithm, u64>,
    pub checksum_failures: u64,
    pub failed_pages: Examples<PageNo>,
    pub faults: Examples<String>,
    pub indexes: BTreeMap<u64, IndexCensus>,
}

#[derive(Default)]
pub(super) struct IndexCensus {
    pub root: Option<PageNo>,
    /// Taken from the root, since a damaged page may claim a level above it.
    height: Option<usize>,
    pub spatial: bool,
    pub checksum_failures: u64,
    /// Leaves first. Never empty.
    pub levels: Vec<LevelCensus>,
}

#[derive(Clone, Default)]
pub(super) struct LevelCensus {
    pub tally: Tally,
    /// A page with no left sibling.
    pub first: Option<PageNo>,
}

impl IndexCensus {
    /// A damaged page may have any id, so an index needs a root or a page that passes its checksum.
    fn is_real(&self) -> bool {
        let pages: u64 = self.levels.iter().map(|level| level.tally.pages).sum();
        self.root.is_some() || pages > self.checksum_failures
    }
}

impl<S: Read + Seek> Tablespace<S> {
    pub(super) fn census(&mut self, key_type: Option<KeyType>) -> Result<Census> {
        let mut census = Census::default();
        let mut buffer = self.buffer();
        let mut descriptors = self.descriptors(PageNo(0))?;
        for number in (0..self.free_limit).map(PageNo) {
            if number == self.format.geometry.descriptor_page(number) {
                descriptors = self.descriptors(number)?;
            }
            self.read(number, &mut buffer)?;
            let is_index_page = self.format.is_index_page(&buffer);
            let in_use = match descriptors.allocation(number) {
                Allocation::InUse => true,
                Allocation::Free => false,
                // A page that was never written is all zeros.
                Allocation::Unknown => buffer.iter().any(|&byte| byte != 0),
            };
            if !in_use {
                census.freed_index_pages += u64::from(is_index_page);
                continue;
            }
            census.used_pages += 1;
            let passed = self.passed_checksum(number, &buffer);
            let sound = passed.is_some();
            if let Some(algorithm) = passed {
                *census.pages_per_checksum.entry(algorithm).or_default() += 1;
            } else {
                self.format.refuse_transformed(&buffer)?;
                census.checksum_failures += 1;
                census.failed_pages.note(number);
            }
            if !is_index_page {
                continue;
            }
            match IndexPage::new(number, &buffer) {
                Ok(page) => self.count(&mut census, page, sound, key_type)?,
                Err(fault) => census.faults.note(fault.to_string()),
            }
        }
        census.indexes.retain(|_, index| index.is_real());
        for index in census.indexes.values_mut() {
            index.levels.truncate(index.height.unwrap_or(usize::MAX));
        }
        Ok(census)
    }

    fn count(
        &self,
        census: &mut Census,
        page: IndexPage,
        sound: bool,
        key_type: Option<KeyType>,
    ) -> Result<()> {
        if census.indexes.len() == MAX_INDEXES && !census.indexes.contains_key(&page.index_id()) {
            return Err(Error::TooManyIndexes(MAX_INDEXES));
        }
        let index = census.indexes.entry(page.index_id()).or_default();
        index.checksum_failures += u64::from(!sound);
        if page.is_root() && index.root.is_none() {
            index.root = Some(page.number);
            index.height = Some(page.level() + 1);
            index.spatial = page.is_spatial();
        }
        if index.levels.len() <= page.level() {
            index.levels.resize_with(page.level() + 1, LevelCensus::default);
        }
        let level = &mut index.levels[page.level()];
        if page.prev().is_none() {
            level.first.get_or_insert(page.number);
        }
        match Tally::of(page, key_type) {
            Ok(tally) => level.tally.add(&tally),
            Err(fault) => census.faults.note(fault.to_string()),
        }
        Ok(())
    }
}
