//! The shape of every index in a tablespace, found with no schema.
//!
//! Without a schema a node pointer cannot be parsed, since its child's number follows a key of
//! unknown length. So the survey makes two passes that need only headers. The [`census`] reads the
//! file in order, verifies checksums, and finds each level's first page. The [`chain`] walk then
//! follows each level's sibling links, which gives key order.

mod census;
mod chain;
mod examples;
mod tally;

use std::collections::BTreeMap;
use std::io::{Read, Seek};

use serde::Serialize;

use self::census::IndexCensus;
use self::chain::Chain;
use self::examples::Examples;
use crate::key::Sorting;
use crate::{Algorithm, Error, Key, KeyType, PageNo, Result, Tablespace};

/// A tablespace and its indexes.
#[derive(Clone, Debug, Serialize)]
pub struct Survey {
    /// The bytes of a page.
    pub page_size: usize,
    /// The algorithm that most pages have.
    pub checksum: Algorithm,
    /// The pages in use that pass each algorithm.
    pub pages_per_checksum: BTreeMap<Algorithm, u64>,
    /// The pages of the file.
    pub pages: u32,
    /// Those that the extent descriptors show in use.
    pub used_pages: u64,
    /// Free pages that still look like index pages. No other figure counts them.
    pub freed_index_pages: u64,
    /// Pages in use that fail their checksum.
    pub checksum_failures: u64,
    /// The first hundred of them.
    pub failed_pages: Vec<PageNo>,
    /// The clustered index, then the others in the order of their creation. Never empty.
    pub indexes: Vec<IndexSurvey>,
    /// Damage other than checksum failures, at most the first hundred faults.
    pub faults: Vec<String>,
    /// What else to know before trusting the figures.
    pub warnings: Vec<String>,
}

impl Survey {
    /// The index that holds the rows.
    pub fn clustered(&self) -> &IndexSurvey {
        &self.indexes[0]
    }

    pub fn is_sound(&self) -> bool {
        self.checksum_failures == 0 && self.faults.is_empty()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum IndexKind {
    /// Holds the rows.
    Clustered,
    /// Any other B+tree.
    Secondary,
    /// An R-tree.
    Spatial,
}

#[derive(Clone, Debug, Serialize)]
pub struct IndexSurvey {
    pub id: u64,
    /// Its name, if the file holds its table's definition.
    pub name: Option<String>,
    /// Its table's name, likewise.
    pub table: Option<String>,
    pub kind: IndexKind,
    /// Its root, unless that is destroyed.
    pub root: Option<PageNo>,
    /// Its levels; 1 if the root is a leaf.
    pub height: usize,
    /// The pages of each level, leaves first.
    pub pages_per_level: Vec<u64>,
    /// Leaf records that are not delete-marked.
    pub rows: u64,
    /// Leaf records that are deleted but not yet purged.
    pub delete_marked: u64,
    /// The share of the leaves' usable bytes that records take, delete-marked ones included.
    pub leaf_fill: f64,
    /// The leaves under 10% full, those from 10% to under 20%, and so on.
    pub fill_histogram: [u64; 10],
    /// FNV-1a over each leaf's rows, left to right, as 8 big-endian bytes.
    #[serde(skip)]
    pub leaf_fingerprint: u64,
    /// The rows' keys added modulo 2^64. Keys are decoded for the clustered index alone.
    #[serde(skip)]
    pub key_sum: Option<u64>,
    /// The lowest key of a row.
    pub min_key: Option<Key>,
    /// The highest key of a row.
    pub max_key: Option<Key>,
    pub checksum_failures: u64,
    /// The fill of each leaf in key order. Past 16,384 leaves, that of equal runs of them.
    #[serde(skip)]
    pub fill_profile: Vec<f64>,
}

impl<S: Read + Seek> Tablespace<S> {
    /// Surveys every index. With `key_type` it also decodes the clustered index's keys.
    ///
    /// Damage is reported in the survey, which counts whatever can still be read.
    pub fn survey(&mut self, key_type: Option<KeyType>) -> Result<Survey> {
        let sorting = key_type.map(|key_type| self.read_key(key_type)).transpose()?;
        let sorting = sorting.map(|reading| reading.sorting);
        let mut census = self.census(key_type)?;
        let mut indexes = Vec::new();
        // The clustered index is made first, so it has the lowest id.
        for (id, index) in std::mem::take(&mut census.indexes) {
            let declared_clustered = self.dictionary.index(id).is_some_and(|it| it.clustered);
            let kind = match index.spatial {
                _ if indexes.is_empty() || declared_clustered => IndexKind::Clustered,
                true => IndexKind::Spatial,
                false => IndexKind::Secondary,
            };
            let sorting = sorting.filter(|_| indexes.is_empty());
            indexes.push(self.survey_index(id, kind, &index, sorting, &mut census.faults)?);
        }
        if indexes.is_empty() {
            return Err(Error::NoIndex);
        }
        let commonest = census.pages_per_checksum.iter().max_by_key(|&(_, pages)| pages);
        let mut survey = Survey {
            page_size: self.format.geometry.page_bytes(),
            checksum: commonest.map_or(self.format.checksum.into(), |(&algorithm, _)| algorithm),
            pages_per_checksum: census.pages_per_checksum,
            pages: self.pages,
            used_pages: census.used_pages,
            freed_index_pages: census.freed_index_pages,
            checksum_failures: census.checksum_failures,
            failed_pages: census.failed_pages.0,
            indexes,
            faults: census.faults.0,
            warnings: Vec::new(),
        };
        survey.warnings = self.warnings(&survey);
        Ok(survey)
    }

    fn survey_index(
        &mut self,
        id: u64,
        kind: IndexKind,
        index: &IndexCensus,
        sorting: Option<Sorting>,
        faults: &mut Examples<String>,
    ) -> Result<IndexSurvey> {
        if index.root.is_none() {
            faults.note(format!("index {id} has no readable root"));
        }
        let mut chains = Vec::new();
        for (level, census) in index.levels.iter().enumerate() {
            chains.push(self.walk_level(id, level, census, sorting, faults)?);
        }
        let pages_per_level = chains.iter().map(|chain| chain.tally.pages).collect();
        let Chain { tally, fingerprint, profile, .. } = chains.swap_remove(0);
        let keys = sorting.and(tally.key_range);
        let declared = self.dictionary.index(id);
        Ok(IndexSurvey {
            id,
            name: declared.map(|index| index.name.clone()),
            table: declared.map(|index| index.table.clone()),
            kind,
            root: index.root,
            height: index.levels.len(),
            pages_per_level,
            rows: tally.rows,
            delete_marked: tally.delete_marked,
            leaf_fill: tally.fill(),
            fill_histogram: tally.histogram,
            leaf_fingerprint: fingerprint,
            key_sum: sorting.map(|_| tally.key_sum),
            min_key: keys.map(|(min, _)| min),
            max_key: keys.map(|(_, max)| max),
            checksum_failures: index.checksum_failures,
            fill_profile: profile,
        })
    }

    fn warnings(&self, survey: &Survey) -> Vec<String> {
        let mut warnings = Vec::new();
        if self.format.shared && self.dictionary.oldest_clustered().is_none() {
            warnings.push(
                "a general tablespace may hold several tables; only the oldest one's clustered \
                 index is shown as such"
                    .to_owned(),
            );
        }
        if let Some(pages) = survey.pages_per_checksum.get(&Algorithm::None) {
            warnings.push(format!(
                "{pages} of {} pages were written with innodb_checksum_algorithm=none, so damage \
                 to them may go unseen",
                survey.used_pages
            ));
        }
        warnings
    }
}
