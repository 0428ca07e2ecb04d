//! The second pass: one level in key order, along its sibling links.

use std::io::{Read, Seek};

use super::census::LevelCensus;
use super::examples::Examples;
use super::tally::Tally;
use crate::key::Sorting;
use crate::{Error, PageNo, Result, Tablespace};

/// Bounds the memory of a fill profile.
const MAX_RUNS: u64 = 16_384;
const FNV_OFFSET: u64 = 0xcbf2_9ce4_8422_2325;
const FNV_PRIME: u64 = 0x0100_0000_01b3;

/// One level of an index.
pub(super) struct Chain {
    pub tally: Tally,
    pub fingerprint: u64,
    pub profile: Vec<f64>,
    /// The leaves that each value of the profile stands for.
    run_leaves: u64,
}

impl Chain {
    fn new(expected_pages: u64) -> Self {
        let run_leaves = expected_pages.div_ceil(MAX_RUNS).max(1);
        Self { tally: Tally::default(), fingerprint: FNV_OFFSET, profile: Vec::new(), run_leaves }
    }

    fn push(&mut self, page: &Tally, fill: f64) {
        let earlier_in_run = self.tally.pages % self.run_leaves;
        match self.profile.last_mut().filter(|_| earlier_in_run > 0) {
            Some(mean) => *mean += (fill - *mean) / (earlier_in_run + 1) as f64,
            None => self.profile.push(fill),
        }
        for byte in page.rows.to_be_bytes() {
            self.fingerprint = (self.fingerprint ^ u64::from(byte)).wrapping_mul(FNV_PRIME);
        }
        self.tally.add(page);
    }
}

impl<S: Read + Seek> Tablespace<S> {
    /// Follows a level's sibling links from its first page. If they break, the tally is taken from
    /// the census, and the fingerprint and the profile cover only the pages before the break.
    ///
    /// Each page must link back to the one before it, and the first to none. So no page is
    /// visited twice, and the walk ends.
    pub(super) fn walk_level(
        &mut self,
        id: u64,
        level: usize,
        census: &LevelCensus,
        sorting: Option<Sorting>,
        faults: &mut Examples<String>,
    ) -> Result<Chain> {
        let mut chain = Chain::new(census.tally.pages);
        let mut buffer = self.buffer();
        let mut visit = |number: PageNo, prev: Option<PageNo>| {
            let page = self.read_index(number, &mut buffer)?;
            let belongs = page.index_id() == id && page.level() == level;
            page.require(belongs, "it is not of its left sibling's index and level")?;
            page.require(page.prev() == prev, "it does not link back to its left sibling")?;
            let tally = Tally::of(page, sorting.map(|sorting| sorting.key_type))?;
            // A page that fails its checksum is already reported, and says nothing of the key.
            if let Some(Err(contradiction)) = sorting.map(|sorting| sorting.check(page))
                && self.is_sound(number, page.bytes)
            {
                return Err(contradiction);
            }
            chain.push(&tally, tally.fill());
            Ok(page.next())
        };

        let mut prev = None;
        let mut next = census.first;
        while let Some(number) = next {
            match visit(number, prev) {
                Ok(after) => {
                    prev = next;
                    next = after;
                }
                Err(error @ (Error::Io(_) | Error::WrongKeyType { .. })) => return Err(error),
                Err(fault @ Error::Damaged { .. }) => {
                    faults.note(fault.to_string());
                    break;
                }
                Err(_) => break,
            }
        }
        let linked = chain.tally.pages;
        let used = census.tally.pages;
        if next.is_some() || linked != used || linked == 0 {
            let end = next.map_or("end".to_owned(), |page| format!("break at page {page}"));
            faults.note(format!(
                "index {id}, level {level}: the sibling links {end} after {linked} pages, and \
                 {used} readable pages are in use"
            ));
        }
        if linked < used {
            chain.tally = census.tally.clone();
        }
        Ok(chain)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_profile_pools_neighbours() {
        let mut chain = Chain::new(MAX_RUNS + 1);
        let mut page = Tally::default();
        page.pages = 1;
        [0.5, 1.0, 0.25].into_iter().for_each(|fill| chain.push(&page, fill));
        assert_eq!(chain.profile, [0.75, 0.25]);
    }
}
