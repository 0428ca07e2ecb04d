//! The one generator behind every workload.
//!
//! Rows are numbered in order of birth, the loaded ones first. [`Keys`] gives each number its key,
//! and a [`Pattern`] says which kind each operation is and how many of each came before. An insert
//! takes the next number and a delete the oldest, so the live rows are always a known range, and
//! every operation knows which insert it depends on.

mod keys;
mod pattern;
mod reads;

pub(crate) use keys::Keys;
pub(crate) use pattern::{Kind, Pattern};
pub(crate) use reads::{Reads, Turn};

use crate::op::{Action, Op, Row, Stamp};
use crate::random::{Distribution, Seed};
use crate::sorted::sorted_distinct;
use pattern::Tally;

/// How many rows a scan reads.
#[derive(Clone, Debug)]
pub(crate) struct ScanLength {
    pub min: u32,
    pub max: u32,
    pub distribution: Distribution,
}

impl ScanLength {
    pub(crate) fn fixed(rows: u32) -> Self {
        Self { min: rows, max: rows, distribution: Distribution::Uniform }
    }
}

/// The rows that gets, updates and scans pick among.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Candidates {
    Live,
    /// The oldest live rows, up to as many as were loaded: without deletes, the loaded ones.
    Loaded,
}

#[derive(Debug)]
pub(crate) struct Generator {
    pub keys: Keys,
    pub pattern: Pattern,
    /// Picks among the candidates, oldest first.
    pub distribution: Distribution,
    pub candidates: Candidates,
    pub scan_length: ScanLength,
    pub loaded: u64,
    /// The first rows are never deleted, and if there are any such, only they are updated. An
    /// update that raced with its row's delete would bring the row back.
    pub kept: u64,
    pub seed: Seed,
}

impl Generator {
    /// The kind of operation `index`, and the row that it acts on.
    #[inline(always)]
    pub(crate) fn row(&self, index: u64) -> (Kind, u64) {
        let (kind, before) = self.pattern.at(index);
        let row = match kind {
            Kind::Insert => self.loaded + before.inserts,
            Kind::Delete => self.kept + before.deletes,
            _ => self.pick(index, kind, before),
        };
        (kind, row)
    }

    #[inline(always)]
    pub(crate) fn op(&self, index: u64) -> Op {
        let (kind, row) = self.row(index);
        let key = self.keys.of(row);
        let (action, after) = match kind {
            Kind::Insert => (Action::Put(Stamp::inserted(key)), None),
            Kind::Get => (Action::Get, None),
            Kind::Scan => (Action::Scan { rows: self.scan_length(index) }, None),
            Kind::Update => (Action::Put(Stamp::updated(key)), self.insert_of(row)),
            Kind::Modify => (Action::ReadModifyWrite(Stamp::updated(key)), self.insert_of(row)),
            Kind::Delete => (Action::Delete, self.insert_of(row)),
        };
        Op { key, action, after }
    }

    /// The live row that operation `index` reads or updates.
    #[inline(always)]
    fn pick(&self, index: u64, kind: Kind, before: Tally) -> u64 {
        let live = self.loaded + before.inserts - before.deletes;
        let among = match self.candidates {
            _ if kind.is_update() && self.kept > 0 => self.kept,
            Candidates::Loaded if self.loaded > 0 => live.min(self.loaded),
            _ => live,
        };
        let earlier_picks = index - before.inserts - before.deletes;
        let nth = self.distribution.draw(&mut self.seed.stream(index), earlier_picks, among.max(1));
        self.nth_live(nth, before)
    }

    #[inline(always)]
    fn nth_live(&self, nth: u64, tally: Tally) -> u64 {
        if nth < self.kept { nth } else { nth + tally.deletes }
    }

    fn scan_length(&self, index: u64) -> u32 {
        let ScanLength { min, max, ref distribution } = self.scan_length;
        // No pick uses this stream, so a scan's length is independent of its start.
        let mut rng = self.seed.stream(!index);
        min + distribution.draw(&mut rng, index, u64::from(max - min) + 1) as u32
    }

    /// The operation that inserts `row`, unless it was loaded.
    #[inline]
    fn insert_of(&self, row: u64) -> Option<u64> {
        self.pattern.nth_insert(row.checked_sub(self.loaded)?)
    }

    /// The newest row once `done` operations have run.
    #[inline]
    pub(crate) fn newest_row(&self, done: u64) -> u64 {
        (self.loaded + self.pattern.at(done).1.inserts).saturating_sub(1)
    }

    /// The first insert that finds no key left.
    pub(crate) fn out_of_keys_at(&self) -> Option<u64> {
        self.insert_of(self.keys.len())
    }

    /// The first delete that finds no row left.
    pub(crate) fn out_of_rows_at(&self) -> Option<u64> {
        self.pattern.first_overdraft(self.loaded - self.kept)
    }

    /// The rows that `done` operations leave, in key order.
    pub(crate) fn rows_after(&self, done: u64) -> impl Iterator<Item = Row> + Send {
        let (_, tally) = self.pattern.at(done);
        let live = self.loaded + tally.inserts - tally.deletes;
        let key_of = move |nth| self.keys.of(self.nth_live(nth, tally));
        let in_order = if matches!(self.keys, Keys::Ascending { .. }) { live } else { 0 };
        let sorted = sorted_distinct(live - in_order, move |nth| Some(key_of(nth)));
        let keys = (0..in_order).map(key_of).chain(sorted);
        let replayed = if self.pattern.has(Kind::is_update) { done } else { 0 };
        let mut updated = sorted_distinct(replayed, move |index| {
            self.pattern.at(index).0.is_update().then(|| self.op(index).key)
        })
        .peekable();
        keys.map(move |key| {
            let stamp = updated.next_if_eq(&key).map_or(Stamp::inserted(key), Stamp::updated);
            Row { key, stamp }
        })
    }
}
