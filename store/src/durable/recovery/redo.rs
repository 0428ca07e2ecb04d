//! Applying the log's groups to the pages that lack them.
//!
//! A record needs no page but its own. So, as in InnoDB, a batch of the log is applied a page at a
//! time, which spares most of the cache misses that the log's own order would take.

use super::pages::PageTable;
use super::{Replay, stream};
use crate::bytes::PageBuf;
use crate::durable::Group;
use crate::durable::format::{Control, Records, RedoRecord, image};
use crate::{
    Bytes, Dense, Disk, Error, IndexId, InnoDb, Layout, LayoutKind, Lsn, PageNo, Result, StoredTree,
};

const BATCH_BYTES: usize = 16 << 20;
/// With this many records for a page, fetching all of it beats missing its lines one by one.
const RECORDS_WORTH_A_FETCH: usize = 8;

/// A tree's layout, chosen at run time.
enum AnyLayout {
    InnoDb(InnoDb),
    Dense(Dense),
}

impl AnyLayout {
    fn of(tree: &StoredTree) -> Self {
        match tree.layout {
            LayoutKind::InnoDb => Self::InnoDb(InnoDb::new(&tree.shape)),
            LayoutKind::Dense => Self::Dense(Dense::new(&tree.shape)),
        }
    }

    fn redo(&self, change: &RedoRecord<'_>, page: Bytes<'_>, scratch: &PageBuf) {
        match self {
            Self::InnoDb(layout) => change.redo(layout, page, scratch),
            Self::Dense(layout) => change.redo(layout, page, scratch),
        }
    }
}

/// Where a record lies in a batch.
struct RecordPosition {
    page: PageNo,
    offset: u32,
    group_end: u32,
    index: IndexId,
}

struct Redo<'r, 'a> {
    control: &'r Control,
    layouts: Vec<AnyLayout>,
    pages: &'r mut PageTable<'a>,
    replay: &'r mut Replay,
    scratch: PageBuf,
    /// The stream that is still to be applied, and where it starts.
    batch: Vec<u8>,
    start: Lsn,
    /// How much of it is whole groups, and their records.
    whole: usize,
    entries: Vec<RecordPosition>,
}

/// Replays every whole group after `checkpoint`, and returns the end of the last.
pub(super) fn replay(
    disk: &dyn Disk,
    control: &Control,
    checkpoint: Lsn,
    pages: &mut PageTable<'_>,
    replay: &mut Replay,
) -> Result<Lsn> {
    let mut redo = Redo {
        control,
        layouts: control.trees.iter().map(AnyLayout::of).collect(),
        pages,
        replay,
        scratch: PageBuf::new(control.page_size),
        batch: Vec::new(),
        start: checkpoint,
        whole: 0,
        entries: Vec::new(),
    };
    let ending = stream::read(disk, control, checkpoint, |piece| {
        redo.gather(piece)?;
        if redo.whole >= BATCH_BYTES { redo.apply() } else { Ok(()) }
    })?;
    redo.apply()?;
    let end = redo.start;
    replay.log_bytes = end - checkpoint;
    replay.torn_bytes = ending.end - end;
    replay.gap = (ending.stranded_bytes > 0).then_some((ending.end, ending.stranded_bytes));
    Ok(end)
}

impl Redo<'_, '_> {
    /// Adds a piece of the stream to the batch, and checks each group that is now whole.
    fn gather(&mut self, piece: &[u8]) -> Result<()> {
        self.batch.extend_from_slice(piece);
        while let Some(group) = Group::first_of(&self.batch[self.whole..]) {
            let start = self.start + self.whole as u64;
            let end = self.whole + group.len();
            let damaged = |problem: &str| {
                let (file, offset) = self.control.segments.place(start);
                Error::damaged(format!(
                    "the mtr in the block at byte {offset} of {file} ({start}) {problem}"
                ))
            };
            let mut records = Records::of(group).ok_or_else(|| damaged("fails its checksum"))?;
            let index = records.index;
            if !(1..=self.layouts.len()).contains(&(index.get() as usize)) {
                return Err(damaged("is of a tree that the store does not have"));
            }
            while !records.is_empty() {
                let offset = (end - records.bytes_left()) as u32;
                let group_end = end as u32;
                let change =
                    records.take().ok_or_else(|| damaged("has a record of no known form"))?;
                self.entries.push(RecordPosition { page: change.page, offset, group_end, index });
            }
            self.replay.mtrs += 1;
            self.whole = end;
        }
        Ok(())
    }

    /// Applies the batch's whole groups, and drops them from it.
    fn apply(&mut self) -> Result<()> {
        let mut entries = std::mem::take(&mut self.entries);
        entries.sort_unstable_by_key(|it| u64::from(it.page.get()) << 32 | u64::from(it.offset));
        for of_page in entries.chunk_by(|a, b| a.page == b.page) {
            let page = self.pages.get_or_add(of_page[0].page)?;
            if of_page.len() >= RECORDS_WORTH_A_FETCH {
                page.prefetch_range(0, page.size());
            }
            let before = image::lsn(page);
            for of_group in of_page.chunk_by(|a, b| a.group_end == b.group_end) {
                self.apply_group(page, of_group);
            }
            if image::lsn(page) != before {
                self.pages.changed(of_page[0].page);
            }
        }
        entries.clear();
        self.entries = entries;
        self.batch.drain(..self.whole);
        self.start = self.start + std::mem::take(&mut self.whole) as u64;
        Ok(())
    }

    /// Makes one group's changes to one page, unless the page has them.
    fn apply_group(&mut self, page: Bytes<'_>, entries: &[RecordPosition]) {
        let end = self.start + entries[0].group_end.into();
        if image::lsn(page) >= end {
            return;
        }
        let mut changed = false;
        for &RecordPosition { offset, index, .. } in entries {
            let change = Records::resume(&self.batch[offset as usize..], index).take();
            let change = change.expect("it was read before");
            if change.formats() {
                self.replay.rebuilt_pages +=
                    u64::from(self.pages.bad.remove(&change.page).is_some());
            } else if !change.follows(page) {
                self.pages.bad.entry(change.page).or_insert("lacks a change from before the log");
                continue;
            }
            self.layouts[index.get() as usize - 1].redo(&change, page, &self.scratch);
            self.replay.records += 1;
            changed = true;
        }
        if changed {
            image::set_lsn(page, end);
        }
    }
}
