//! Snapshot reads. They take no lock.
//!
//! A scan copies a batch out of the tree and only then judges it, since a tree may hold a leaf's
//! latch while it shows a row.

use std::mem::take;
use std::ops::RangeInclusive;

use smo_runtime::{Runtime, Work};

use super::{BATCH, Transaction};
use crate::clustered::Found;
use crate::row::Version;
use crate::secondary::IndexKey;
use crate::{Id, Row, TableCount};

impl<R: Runtime> Transaction<'_, R> {
    /// `SELECT * WHERE id = ?`
    pub fn get(&mut self, id: Id) -> Option<Row> {
        self.open_view();
        let mut found = self.table.clustered.get(self.cx, id)?;
        self.visible(&mut found).copied()
    }

    /// `SELECT * WHERE id BETWEEN ? AND ? ORDER BY id`
    pub fn scan(&mut self, ids: RangeInclusive<Id>, mut visit: impl FnMut(&Row)) {
        self.open_view();
        let mut batch = take(&mut self.session.rows);
        let mut from = Some(*ids.start());
        while let Some(first) = from.filter(|first| first <= ids.end()) {
            self.table.clustered.scan(self.cx, first..=*ids.end(), BATCH, &mut batch);
            self.cx.compute(Work::search(batch.len(), 0) + Work::read(size_of_val(&batch[..])));
            from = batch.get(BATCH - 1).and_then(|last| last.version.row.id.checked_add(1));
            for found in &mut batch {
                if let Some(row) = self.visible(found) {
                    visit(row);
                }
            }
            batch.clear();
        }
        self.session.rows = batch;
    }

    /// `SELECT * WHERE k >= ? ORDER BY k, id LIMIT ?`, through the secondary index.
    pub fn lookup(&mut self, k: u32, mut limit: usize, mut visit: impl FnMut(&Row)) {
        self.open_view();
        let index = &self.table.secondary;
        let rows = &self.table.clustered;
        let mut batch = take(&mut self.session.entries);
        let mut from = Some(IndexKey::new(k, 0));
        while let Some(first) = from.filter(|_| limit > 0) {
            let wanted = limit.min(BATCH);
            index.scan(self.cx, first, wanted, &mut batch);
            self.cx.compute(Work::search(batch.len(), 0) + Work::read(size_of_val(&batch[..])));
            from = batch.get(wanted - 1).and_then(|last| last.key.next());
            for entry in batch.drain(..) {
                if let Some(found) =
                    &mut index.follow(self.cx, &entry, rows, &mut self.session.counts)
                    && let Some(row) = self.visible(found)
                    && row.k == entry.key.k()
                {
                    visit(row);
                    limit -= 1;
                }
            }
        }
        self.session.entries = batch;
    }

    /// Must come before the tree is read, or purge could take what the rows point to.
    #[inline]
    fn open_view(&mut self) {
        if !std::mem::replace(&mut self.has_view, true) {
            let view = &mut self.session.view;
            let counts = &mut self.session.counts;
            self.table.visibility.open(self.cx, view, &self.table.horizon, counts);
        }
    }

    /// Walks `found` back along its undo chain to the version that this transaction sees.
    #[inline]
    fn visible<'f>(&mut self, found: &'f mut Found) -> Option<&'f Row> {
        let lacked_number = found.version.committed.is_none();
        let mut is_seen = self.sees(&mut found.version);
        if lacked_number && found.version.committed.is_some() {
            let stored = self.table.clustered.try_clean_out(self.cx, found);
            self.session.counts[TableCount::ScnCleanouts] += u64::from(stored);
        }
        while !is_seen {
            self.session.counts[TableCount::UndoReads] += 1;
            let undo = self.table.undo.record(self.cx, found.version.previous);
            found.version = undo.expect("purge keeps what an open snapshot needs").before?;
            is_seen = self.sees(&mut found.version);
        }
        found.version.live()
    }

    #[inline]
    fn sees(&mut self, version: &mut Version) -> bool {
        let view = &self.session.view;
        let counts = &mut self.session.counts;
        self.writer == Some(version.writer)
            || self.table.visibility.sees(self.cx, view, version, &self.table.undo, counts)
    }
}
