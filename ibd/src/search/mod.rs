//! A lookup in the clustered index, traced by linear and by directory search.
//!
//! One comparison is one three-way comparison of the key with one user record. The infimum and
//! the supremum cost nothing. A search of a page stops at an equal key.

mod neighbours;
mod page;

use std::io::{Read, Seek};

use serde::Serialize;

use self::page::search_page;
use crate::key::{Reading, Sorting};
use crate::page::IndexPage;
use crate::{Error, Key, KeyType, Order, PageNo, Result, Tablespace};

/// A traced lookup.
#[derive(Clone, Debug, Serialize)]
pub struct Lookup {
    pub key: Key,
    pub outcome: Outcome,
    /// The order of the index.
    pub order: Order,
    /// Comparisons over all pages when each record list is followed from its start.
    pub linear_comparisons: usize,
    /// Comparisons over all pages when each directory is bisected first.
    pub directory_comparisons: usize,
    /// The pages visited, from the root to a leaf.
    pub path: Vec<Step>,
    /// Why an absent key may be due to the wrong type.
    #[serde(skip)]
    pub warning: Option<String>,
}

/// Where several rows share the key as their first column, the least of their outcomes holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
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

impl<S: Read + Seek> Tablespace<S> {
    /// Looks `key` up in the clustered index, whose first column has the type `key_type`.
    ///
    /// It is an error, and not an absent key, if the records suggest another type that finds it.
    pub fn search(&mut self, key: Key, key_type: KeyType) -> Result<Lookup> {
        let reading = self.read_key(key_type)?;
        if !key_type.range().contains(&key.0) {
            return Err(Error::BadKey { text: key.to_string(), key_type });
        }
        let lookup = self.descend(key, &reading)?;
        if lookup.outcome != Outcome::Absent {
            return Ok(lookup);
        }
        for &rival in &reading.rivals {
            let sorting = Sorting { key_type: rival, ..reading.sorting };
            let other = self.descend(key, &Reading::plain(sorting));
            if other.is_ok_and(|other| other.outcome != Outcome::Absent) {
                return Err(Error::AmbiguousKeyType { key, key_type, rival });
            }
        }
        Ok(Lookup { warning: reading.doubt_absence(key), ..lookup })
    }

    fn descend(&mut self, key: Key, reading: &Reading) -> Result<Lookup> {
        let sorting = reading.sorting;
        let mut buffer = self.buffer();
        let mut path: Vec<Step> = Vec::new();
        let mut number = self.clustered_root()?;
        // Each child is one level below its parent, so the descent ends.
        let outcome = loop {
            let page = self.read_index(number, &mut buffer)?;
            let records = page.records()?;
            let sound = self.is_sound(number, page.bytes);
            if let Err(contradiction) = sorting.check(page) {
                page.require(sound, "it fails its checksum, and its keys are out of order")?;
                return Err(contradiction);
            }
            let (step, position) = search_page(page, &records, key, sorting, sound)?;
            path.push(step);
            if page.level() == 0 {
                break match outcome_on(page, key, sorting.key_type)? {
                    Outcome::Found => Outcome::Found,
                    here if reading.is_whole_key => here,
                    here => here.min(self.outcome_beside(page, key, sorting)?),
                };
            }
            let uncovered = Error::damaged(number, "none of its node pointers covers the key");
            number = self.follow(page, &records, position.ok_or(uncovered)?)?.child;
        };
        Ok(Lookup {
            key,
            outcome,
            order: sorting.order,
            linear_comparisons: path.iter().map(|step| step.linear.len()).sum(),
            directory_comparisons: path.iter().map(|step| step.directory.len()).sum(),
            path,
            warning: None,
        })
    }
}

/// What one leaf holds of `key`.
fn outcome_on(leaf: IndexPage, key: Key, key_type: KeyType) -> Result<Outcome> {
    let outcomes = (leaf.keyed_records()?.into_iter())
        .filter(|&row| leaf.key(row, key_type) == key)
        .map(|row| if row.is_delete_marked() { Outcome::DeleteMarked } else { Outcome::Found });
    Ok(outcomes.min().unwrap_or(Outcome::Absent))
}
