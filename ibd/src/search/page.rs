//! Both searches of one page.

use std::cmp::Ordering;
use std::ops::Range;

use super::{Probe, Step};
use crate::key::Sorting;
use crate::page::{IndexPage, Record};
use crate::{Error, Key, KeyType, Result};

/// The searches' comparisons, and the position in `records` on which they end.
pub(super) fn search_page(
    page: IndexPage,
    records: &[Record],
    key: Key,
    sorting: Sorting,
    checksum_ok: bool,
) -> Result<(Step, Option<usize>)> {
    let ends = slot_positions(page, records)?;
    let search = || PageSearch { page, records, key, sorting, walk: Vec::new() };
    let mut linear = search();
    let mut directory = search();
    let position = linear.linear(0..records.len());
    directory.by_directory(&ends);
    let step = Step {
        page: page.number,
        level: page.level(),
        records: records.len(),
        slots: ends.len(),
        checksum_ok,
        linear: linear.walk,
        directory: directory.walk,
    };
    Ok((step, position))
}

/// A search of one page for the last record that is not after the key.
struct PageSearch<'a> {
    page: IndexPage<'a>,
    records: &'a [Record],
    key: Key,
    sorting: Sorting,
    walk: Vec<Probe>,
}

impl PageSearch<'_> {
    fn compare(&mut self, position: usize, slot: Option<usize>) -> Ordering {
        let key = sort_key(self.page, self.records[position], self.sorting.key_type);
        self.walk.push(Probe { slot, key });
        key.map_or(Ordering::Less, |key| self.sorting.order.compare(key, self.key))
    }

    /// Follows the list over `range`. Every record before it is known to sort before the key.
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

/// `None` for a record with the min-rec flag, which sorts before every key.
fn sort_key(page: IndexPage, record: Record, key_type: KeyType) -> Option<Key> {
    (!record.is_minimum()).then(|| page.key(record, key_type))
}

/// For each slot, the position on the list of its record, the infimum's being 0.
fn slot_positions(page: IndexPage, records: &[Record]) -> Result<Vec<usize>> {
    let origins = records.iter().map(|record| record.origin);
    let format = page.row_format;
    let mut list =
        [format.infimum()].into_iter().chain(origins).chain([format.supremum()]).enumerate();
    let positions: Option<Vec<usize>> = (page.slots()?.iter())
        .map(|slot| list.find(|&(_, origin)| origin == slot.origin).map(|(position, _)| position))
        .collect();
    positions
        .filter(|positions| positions[0] == 0 && positions.last() == Some(&(records.len() + 1)))
        .ok_or(Error::damaged(page.number, "its directory disagrees with its record list"))
}
