//! A lookup in the clustered index, traced by linear and by directory search.
//!
//! One comparison is one three-way comparison of the key with one user record. The infimum and
//! the supremum cost nothing. A search of a page stops at an equal key.

use std::cmp::Ordering;
use std::io::{Read, Seek};
use std::ops::Range;

use serde::Serialize;

use crate::layout::index;
use crate::page::{IndexPage, Record};
use crate::{Error, Key, KeyType, PageNo, Result, Tablespace};

/// InnoDB's limit on an index key.
const MAX_KEY_BYTES: usize = 3072;

/// A traced lookup.
#[derive(Clone, Debug, Serialize)]
pub struct Lookup {
    pub key: Key,
    pub outcome: Outcome,
    /// Comparisons over all pages when each record list is followed from its start.
    pub linear_comparisons: usize,
    /// Comparisons over all pages when each directory is bisected first.
    pub directory_comparisons: usize,
    /// The pages visited, from the root to a leaf.
    pub path: Vec<Step>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    Found,
    /// A deleted row that is not yet purged has the key.
    DeleteMarked,
    Absent,
}

/// Both searches of one page, each with its comparisons in order. They end on the same record.
#[derive(Clone, Debug, Serialize)]
pub struct Step {
    pub page: PageNo,
    /// 0 for a leaf.
    pub level: usize,
    /// Its user records.
    pub records: usize,
    pub slots: usize,
    pub checksum_ok: bool,
    pub linear: Vec<Probe>,
    pub directory: Vec<Probe>,
}

/// One comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Probe {
    /// The slot that led to the record, or `None` if the record list did.
    pub slot: Option<usize>,
    /// The record's key, or `None` for a level's first record if it stands for minus infinity.
    pub key: Option<Key>,
}

/// A search of one page for the last record that is not above the key.
struct PageSearch<'a> {
    page: IndexPage<'a>,
    records: &'a [Record],
    key: Key,
    key_type: KeyType,
    walk: Vec<Probe>,
}

impl PageSearch<'_> {
    fn compare(&mut self, position: usize, slot: Option<usize>) -> Ordering {
        let key = sort_key(self.page, self.records[position], self.key_type);
        self.walk.push(Probe { slot, key });
        key.cmp(&Some(self.key))
    }

    /// Follows the list over `range`. Every record before it is known to be below the key.
    fn linear(&mut self, range: Range<usize>) -> Option<usize> {
        for position in range.clone() {
            match self.compare(position, None) {
                Ordering::Less => {}
                Ordering::Equal => return Some(position),
                Ordering::Greater => return position.checked_sub(1),
            }
        }
        range.end.checked_sub(1)
    }

    /// Bisects the directory down to one slot's records, and follows the list over those.
    /// `ends[slot]` counts the records up to and including the slot's own.
    fn by_directory(&mut self, ends: &[usize]) -> Option<usize> {
        let mut low = 0;
        let mut high = ends.len() - 1;
        while high - low > 1 {
            let middle = low.midpoint(high);
            match self.compare(ends[middle] - 1, Some(middle)) {
                Ordering::Less => low = middle,
                Ordering::Equal => return Some(ends[middle] - 1),
                Ordering::Greater => high = middle,
            }
        }
        self.linear(ends[low]..ends[high] - 1)
    }
}

/// `None` sorts below every key, as a record with the min-rec flag does.
fn sort_key(page: IndexPage, record: Record, key_type: KeyType) -> Option<Key> {
    (!record.is_minimum()).then(|| page.key(record, key_type))
}

/// For each slot, the position on the list of its record, the infimum's being 0.
fn slot_positions(page: IndexPage, records: &[Record]) -> Result<Vec<usize>> {
    let origins = records.iter().map(|record| record.origin);
    let mut list = [index::INFIMUM].into_iter().chain(origins).chain([index::SUPREMUM]).enumerate();
    let positions: Option<Vec<usize>> = (page.slots()?.iter())
        .map(|slot| list.find(|&(_, origin)| origin == slot.origin).map(|(position, _)| position))
        .collect();
    positions
        .filter(|positions| positions[0] == 0 && positions.last() == Some(&(records.len() + 1)))
        .ok_or(Error::damaged(page.number, "its directory disagrees with its record list"))
}

impl<S: Read + Seek> Tablespace<S> {
    /// Looks `key` up in the clustered index, whose first column has the type `key_type`.
    pub fn search(&mut self, key: Key, key_type: KeyType) -> Result<Lookup> {
        if !key_type.range().contains(&key.0) {
            return Err(Error::BadKey { text: key.to_string(), key_type });
        }
        let key_bytes = self.key_bytes(key_type)?;
        let mut buffer = self.buffer();
        let mut path: Vec<Step> = Vec::new();
        let mut number = self.clustered_root()?;
        let outcome = loop {
            let page = self.read_index(number, &mut buffer)?;
            // Levels fall by one, so the descent ends.
            let descends = path.last().is_none_or(|parent| parent.level == page.level() + 1);
            page.require(descends, "it is not one level below its parent")?;
            let (step, record) = self.search_page(page, key, key_type)?;
            path.push(step);
            if page.level() == 0 {
                break match record.filter(|&row| sort_key(page, row, key_type) == Some(key)) {
                    Some(row) if row.is_delete_marked() => Outcome::DeleteMarked,
                    Some(_) => Outcome::Found,
                    None => Outcome::Absent,
                };
            }
            number = (record.zip(key_bytes))
                .and_then(|(pointer, key_bytes)| page.child(pointer, key_bytes))
                .ok_or(Error::damaged(number, "none of its node pointers covers the key"))?;
        };
        Ok(Lookup {
            key,
            outcome,
            linear_comparisons: path.iter().map(|step| step.linear.len()).sum(),
            directory_comparisons: path.iter().map(|step| step.directory.len()).sum(),
            path,
        })
    }

    fn search_page(
        &self,
        page: IndexPage,
        key: Key,
        key_type: KeyType,
    ) -> Result<(Step, Option<Record>)> {
        let records = &page.records()?;
        if !records.is_sorted_by_key(|&record| sort_key(page, record, key_type)) {
            let why = format!("read as such, the keys of page {} do not ascend", page.number);
            return Err(Error::WrongKeyType { key_type, why });
        }
        let ends = slot_positions(page, records)?;
        let search = || PageSearch { page, records, key, key_type, walk: Vec::new() };
        let mut linear = search();
        let mut directory = search();
        let position = linear.linear(0..records.len());
        directory.by_directory(&ends);
        let step = Step {
            page: page.number,
            level: page.level(),
            records: records.len(),
            slots: ends.len(),
            checksum_ok: self.is_sound(page.number, page.bytes),
            linear: linear.walk,
            directory: directory.walk,
        };
        Ok((step, position.map(|position| records[position])))
    }

    /// The length of the whole primary key, which may have columns after the first. `None` if
    /// the root is a leaf, since only node pointers show it.
    ///
    /// It is the offset at which the root's first two pointers name the first two pages of the
    /// level below.
    pub(crate) fn key_bytes(&mut self, key_type: KeyType) -> Result<Option<usize>> {
        let mut root_buffer = self.buffer();
        let mut buffer = self.buffer();
        let number = self.clustered_root()?;
        let root = self.read_index(number, &mut root_buffer)?;
        let pointers = root.records()?;
        let Some(&first) = pointers.first().filter(|_| root.level() > 0) else { return Ok(None) };
        let mut leads_down = |key_bytes: usize| {
            let second = pointers.get(1).and_then(|&pointer| root.child(pointer, key_bytes));
            let child = root.child(first, key_bytes);
            child.and_then(|child| self.read_index(child, &mut buffer).ok()).is_some_and(|child| {
                child.index_id() == root.index_id()
                    && child.level() + 1 == root.level()
                    && child.prev().is_none()
                    && child.next() == second
            })
        };
        let mut lengths = (key_type.bytes()..=MAX_KEY_BYTES).chain(1..key_type.bytes());
        let why = match lengths.find(|&key_bytes| leads_down(key_bytes)) {
            Some(bytes) if bytes >= key_type.bytes() => return Ok(Some(bytes)),
            Some(bytes) => format!("it takes {bytes} bytes"),
            None => "its length varies, or the first pages of the index are damaged".to_owned(),
        };
        Err(Error::WrongKeyType { key_type, why })
    }
}
