//! What a get or a scan may be told while other operations are under way.

use std::ops::RangeInclusive;

use crate::generate::{Kind, Turn};
use crate::workload::Workload;

const LEFT_OUT: &str = "left out a row that was there throughout";
const NEVER_THERE: &str = "showed a row that was never there meanwhile";
const SWAPPED: &str = "left out a row that was there throughout, and showed another in its place";

/// A checksum of the rows that a scan showed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Shown {
    /// How many.
    pub rows: u32,
    /// The sum of their keys.
    pub key_sum: u128,
}

/// What is known of the other operations during one read. Those in between may have acted or not.
#[derive(Clone, Copy, Debug)]
pub struct Overlap {
    /// Every event below this had finished before the read began.
    pub finished: u64,
    /// No event from this one on had begun when it ended.
    pub begun: u64,
}

/// Every row that a run ever had, in key order, against which its scans are judged.
pub struct RowHistory<'a> {
    workload: &'a Workload,
    /// Each row's key, and its number in order of birth.
    rows: Vec<(u64, u64)>,
}

impl Workload {
    /// Whether any operation is a get or a scan.
    pub fn has_reads(&self) -> bool {
        self.spec.reads > 0.0
            || self
                .generator
                .pattern
                .has(|kind| matches!(kind, Kind::Get | Kind::Modify | Kind::Scan))
    }

    /// Whether any operation changes a row.
    pub fn has_writes(&self) -> bool {
        self.generator.pattern.has(|kind| !matches!(kind, Kind::Get | Kind::Scan))
    }

    /// Whether any operation is a scan.
    pub fn has_scans(&self) -> bool {
        self.generator.pattern.has(|kind| kind == Kind::Scan)
    }

    /// Whether any operation is a delete.
    pub fn has_deletes(&self) -> bool {
        self.generator.pattern.has(|kind| kind == Kind::Delete)
    }

    /// Whether any operation gives a row its updated value.
    pub fn has_updates(&self) -> bool {
        self.generator.pattern.has(Kind::is_update)
    }

    /// Whether the row that `event` gets was there throughout that get.
    pub fn must_find(&self, event: u64, overlap: Overlap) -> bool {
        let row = match self.reads.turn(event) {
            Turn::Generator(index) => self.generator.row(index).1,
            Turn::Read(done) => self.generator.newest_row(done),
        };
        self.is_live(overlap.finished, overlap.begun)(row)
    }

    /// The rows of the first `events` operations.
    pub fn row_history(&self, events: u64) -> RowHistory<'_> {
        let born = 0..self.rows_born(events);
        let mut rows: Vec<_> = born.map(|row| (self.generator.keys.of(row), row)).collect();
        rows.sort_unstable();
        RowHistory { workload: self, rows }
    }

    pub(crate) fn rows_born(&self, events: u64) -> u64 {
        self.rows() + self.generator.pattern.at(self.own_among(events)).1.inserts
    }

    /// Tells the rows that an event below `inserted_by` inserts and none below `deleted_by` deletes.
    fn is_live(&self, inserted_by: u64, deleted_by: u64) -> impl Fn(u64) -> bool {
        let born = self.rows_born(inserted_by);
        let kept = self.generator.kept;
        let deleted = kept..kept + self.generator.pattern.at(self.own_among(deleted_by)).1.deletes;
        move |row| row < born && !deleted.contains(&row)
    }
}

impl RowHistory<'_> {
    /// Judges a scan that went over `keys`, and showed distinct rows.
    pub fn judge(
        &self,
        keys: RangeInclusive<u64>,
        shown: Shown,
        overlap: Overlap,
    ) -> Result<(), &'static str> {
        let from = &self.rows[self.rows.partition_point(|(key, _)| key < keys.start())..];
        let is_certain = self.workload.is_live(overlap.finished, overlap.begun);
        let is_possible = self.workload.is_live(overlap.begun, overlap.finished);
        let mut left = shown;
        let mut optional = Vec::new();
        for &(key, row) in from.iter().take_while(|(key, _)| keys.contains(key)) {
            if is_certain(row) {
                left.rows = left.rows.checked_sub(1).ok_or(LEFT_OUT)?;
                left.key_sum = left.key_sum.wrapping_sub(key.into());
            } else if is_possible(row) {
                optional.push(u128::from(key));
            }
        }
        // What is left is some of the optional rows, so its sum lies between these two.
        let spare = optional.len().checked_sub(left.rows as usize).ok_or(NEVER_THERE)?;
        let least = optional[..left.rows as usize].iter().sum();
        let most = optional[spare..].iter().sum();
        if (least..=most).contains(&left.key_sum) { Ok(()) } else { Err(SWAPPED) }
    }
}
