//! InnoDB's COMPACT page, byte for byte: a heap of records linked in key order, and a sparse
//! directory over them.
//!
//! A slot is a record's origin. A high key is a real record, the last before the supremum, shaped
//! like a node pointer on any level. The flags are in the high byte of PAGE_DIRECTION.

mod audit;
mod bulk;
mod directory;
mod format;
mod heap;

use smo_runtime::Work;

use self::format::*;
use super::edit::apply_common;
use crate::{
    Bytes, Cursor, Edit, Key, Layout, LayoutKind, Level, Limits, Pointer, Purpose, Record, Shape,
    Slot,
};

const SMALL_PAGE: usize = 4096;

/// The `innodb` layout.
#[derive(Debug)]
pub struct InnoDb {
    key_size: usize,
    /// The bytes of an empty page that records and their directory may use.
    usable_size: usize,
    /// What an ordered run of inserts leaves free on a leaf: a sixteenth of the page.
    reserve_size: usize,
    /// The same in records, where a cap is what fills a leaf.
    reserve_records: usize,
    /// Compacting a page is not worth it for less room than this.
    compaction_limit: usize,
    /// The bytes at a page's end that a leaf's directory is likely to take, up to a few cache lines.
    directory_size: usize,
    /// For leaves, then for the pages above.
    limits: [Limits; 2],
}

impl InnoDb {
    #[inline(always)]
    fn key_of(&self, page: Bytes<'_>, record: usize) -> Key {
        if self.key_size == 4 { page.u32(record).into() } else { page.u64(record) }
    }

    #[inline(always)]
    fn set_key_of(&self, page: Bytes<'_>, record: usize, key: Key) {
        if self.key_size == 4 {
            page.set_u32(record, key as u32)
        } else {
            page.set_u64(record, key)
        }
    }

    #[inline(always)]
    fn record_size(&self, kind: RecordKind) -> usize {
        self.limits[usize::from(kind != RecordKind::Row)].record_size
    }

    /// The room for one more record if the page were compacted.
    #[inline(always)]
    fn room(&self, page: Bytes<'_>) -> usize {
        let data = page.short(HEAP_TOP) - HEAP_START - page.short(GARBAGE);
        self.usable_size.saturating_sub(data + directory_budget(page.short(N_RECS) + 1))
    }

    /// The room for one more record in the part of the heap that was never used.
    #[inline(always)]
    fn heap_room(&self, page: Bytes<'_>) -> usize {
        let used = page.short(HEAP_TOP) - HEAP_START;
        self.usable_size.saturating_sub(used + directory_budget(heap_len(page) - 2 + 1))
    }

    /// The cursor is returned alone, and so in a register. Through memory it would be stored in parts
    /// and loaded whole, which stalls the core.
    #[inline]
    fn find(&self, page: Bytes<'_>, key: Key, work: &mut Work) -> Cursor {
        let place;
        (place, *work) = self.locate(page, |other| other <= key, Some(key));
        let is_record = place.record != INFIMUM;
        Cursor {
            slot: Slot::new(place.record),
            found: is_record && self.key_of(page, place.record) == key,
            beyond: Self::is_fenced(page) && is_record && next(page, place.record) == SUPREMUM,
        }
    }

    /// The last record before the supremum: the high key, if there is one.
    fn last_record(&self, page: Bytes<'_>) -> usize {
        let mut record = owner(page, page.short(N_SLOTS).saturating_sub(2));
        for _ in 0..MAX_OWNED {
            match next(page, record) {
                SUPREMUM => break,
                following => record = following,
            }
        }
        record
    }
}

impl Layout for InnoDb {
    const KIND: LayoutKind = LayoutKind::InnoDb;
    const BEFORE_FIRST: Slot = Slot(INFIMUM as u16);
    const LEVEL: usize = 64;
    const FLAGS: usize = 50;
    /// The low half of PAGE_INDEX_ID.
    const INDEX_ID: usize = 70;

    fn new(shape: &Shape) -> Self {
        let usable_size = shape.page_size - HEAP_START - TRAILER - 2 * SLOT_SIZE;
        let compaction_limit = shape.page_size / 32;
        let pointer_size = RECORD_HEADER + shape.key_size + Pointer::PAYLOAD;
        let row_size =
            RECORD_HEADER + shape.key_size + SYSTEM_COLUMNS + shape.payload_size(Level::LEAF);
        let limits = [row_size, pointer_size].map(|record_size| {
            // The most records that leave `spare` bytes, and directory for `more` records.
            let most = |spare: usize, more: usize| {
                let fits = |&n: &usize| {
                    n * record_size + spare + directory_budget(n + more) <= usable_size
                };
                (0..=usable_size / record_size).rev().find(fits).unwrap_or(0)
            };
            let limits = Limits {
                capacity: most(0, 0),
                fenced_capacity: most(pointer_size, 1),
                half: (shape.page_size / 2).div_ceil(record_size),
                roomy: most(record_size + compaction_limit.max(record_size), 2),
                record_size,
                usable_size,
            };
            limits.capped(shape.record_cap)
        });
        Self {
            key_size: shape.key_size,
            usable_size,
            reserve_size: shape.page_size / 16,
            reserve_records: if Some(limits[0].capacity) == shape.record_cap {
                limits[0].capacity / 16
            } else {
                0
            },
            compaction_limit,
            directory_size: (TRAILER + limits[0].capacity / 3 + 2 * SLOT_SIZE).min(256),
            limits,
        }
    }

    #[inline(always)]
    fn limits(&self, level: Level) -> &Limits {
        &self.limits[usize::from(!level.is_leaf())]
    }

    #[inline(always)]
    fn len(&self, page: Bytes<'_>) -> usize {
        page.short(N_RECS).saturating_sub(Self::is_fenced(page).into())
    }

    fn high_key(&self, page: Bytes<'_>) -> Option<Key> {
        Self::is_fenced(page).then(|| self.key_of(page, self.last_record(page)))
    }

    #[inline(always)]
    fn prefetch(&self, page: Bytes<'_>) {
        page.prefetch(INFIMUM);
        page.prefetch_range(page.size() - self.directory_size, self.directory_size);
        // The records lie on several of the host's small pages, and each may miss in the TLB.
        let mut offset = SMALL_PAGE;
        while offset < page.size() {
            page.prefetch(offset);
            offset += SMALL_PAGE;
        }
    }

    #[inline(always)]
    fn search(&self, page: Bytes<'_>, key: Key, _: Purpose) -> (Cursor, Work) {
        let mut work = Work::default();
        (self.find(page, key, &mut work), work)
    }

    #[inline(always)]
    fn after(&self, page: Bytes<'_>, slot: Slot) -> Option<Slot> {
        let record = next(page, slot.get());
        let is_end = record == SUPREMUM || Self::is_fenced(page) && next(page, record) == SUPREMUM;
        (!is_end).then(|| Slot::new(record))
    }

    fn rank(&self, page: Bytes<'_>, slot: Slot) -> (usize, Work) {
        directory::rank(page, slot.get())
    }

    fn nth(&self, page: Bytes<'_>, rank: usize) -> (Slot, Work) {
        let (record, work) = directory::nth(page, rank);
        (Slot::new(record), work)
    }

    #[inline(always)]
    fn key(&self, page: Bytes<'_>, slot: Slot) -> Key {
        self.key_of(page, slot.get())
    }

    #[inline(always)]
    fn payload_offset(&self, level: Level, slot: Slot) -> usize {
        slot.get() + self.key_size + if level.is_leaf() { SYSTEM_COLUMNS } else { 0 }
    }

    #[inline(always)]
    fn last_insert(&self, page: Bytes<'_>) -> Option<Slot> {
        Some(Slot(page.u16(LAST_INSERT))).filter(|slot| slot.0 != 0)
    }

    /// The tests of `btr_cur_optimistic_insert`.
    #[inline]
    fn has_room(&self, page: Bytes<'_>, slot: Slot) -> bool {
        let level = Self::level(page);
        let &Limits { capacity, record_size, .. } = self.limits(level);
        let len = self.len(page);
        let room = self.room(page);
        if len >= capacity || room < record_size {
            return false;
        }
        if len < 2 {
            return true;
        }
        // Freed records are not counted here, so a page with garbage splits a little early.
        if room < self.compaction_limit && self.heap_room(page) < record_size {
            return false;
        }
        let in_reserve =
            room < self.reserve_size + record_size || len + self.reserve_records >= capacity;
        let last = page.short(LAST_INSERT);
        !(in_reserve && level.is_leaf() && (last == slot.get() || last == next(page, slot.get())))
    }

    fn has_gap(&self, page: Bytes<'_>) -> bool {
        let level = Self::level(page);
        let freed = page.short(FREE);
        let reusable = freed != 0 && RecordKind::of(page, freed) == RecordKind::at(level);
        let limits = self.limits(level);
        self.len(page) < limits.capacity && (reusable || self.heap_room(page) >= limits.record_size)
    }

    fn insert(&self, page: Bytes<'_>, after: Slot, record: Record<'_>) -> Work {
        self.insert_record(page, after.get(), record)
    }

    fn restructure(&self, page: Bytes<'_>, edit: Edit<'_>) -> Work {
        match edit {
            Edit::Remove(slot) => self.remove(page, slot.get()),
            Edit::CutHead(len) => self.cut_head(page, len),
            Edit::CutTail(after) => self.cut_tail(page, after.get()),
            Edit::Append(run) => self.append(page, run),
            Edit::Prepend(run) => self.insert_run(page, INFIMUM, run),
            Edit::SetHighKey(key) => self.set_high_key(page, key),
            Edit::MarkLeftmost => {
                let first = next(page, INFIMUM);
                self.set_key_of(page, first, 0);
                mark_min_rec(page, first);
                Work::write(1, self.key_size)
            }
            Edit::ForgetLastInsert => {
                page.set_short(LAST_INSERT, 0);
                Work::write(0, 2)
            }
            Edit::Format { .. } => create(page) + apply_common::<Self>(page, edit),
            _ => apply_common::<Self>(page, edit),
        }
    }

    fn audit(&self, page: Bytes<'_>) -> Result<(), String> {
        self.audit_records(page)
    }
}
