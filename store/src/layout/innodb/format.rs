//! The offsets of a COMPACT index page, its directory's slots, and the five-byte header before each
//! record's origin.

use smo_runtime::Work;

use crate::{Bytes, Level};

const PAGE_TYPE: usize = 24;
pub(super) const N_SLOTS: usize = 38;
pub(super) const HEAP_TOP: usize = 40;
pub(super) const N_HEAP: usize = 42;
pub(super) const FREE: usize = 44;
pub(super) const GARBAGE: usize = 46;
pub(super) const LAST_INSERT: usize = 48;
/// The low byte of PAGE_DIRECTION.
pub(super) const DIRECTION: usize = 51;
pub(super) const N_DIRECTION: usize = 52;
pub(super) const N_RECS: usize = 54;

pub(super) const INFIMUM: usize = 99;
pub(super) const SUPREMUM: usize = 112;
pub(super) const HEAP_START: usize = 120;
pub(super) const TRAILER: usize = 8;

pub(super) const RECORD_HEADER: usize = 5;
/// DB_TRX_ID and DB_ROLL_PTR, between a row's key and its value. They stay zero.
pub(super) const SYSTEM_COLUMNS: usize = 13;

pub(super) const SLOT_SIZE: usize = 2;
pub(super) const MIN_OWNED: usize = 4;
pub(super) const MAX_OWNED: usize = 8;

pub(super) const LEFT: u8 = 1;
pub(super) const RIGHT: u8 = 2;
pub(super) const NO_DIRECTION: u8 = 5;

const INDEX_PAGE: u16 = 17855;
const COMPACT: usize = 0x8000;
const MIN_REC: u8 = 0x10;

/// What a record in the heap is. A high key is a pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum RecordKind {
    Row = 0,
    Pointer = 1,
}

impl RecordKind {
    #[inline(always)]
    pub(super) fn at(level: Level) -> Self {
        if level.is_leaf() { Self::Row } else { Self::Pointer }
    }

    #[inline(always)]
    pub(super) fn of(page: Bytes<'_>, record: usize) -> Self {
        if page.u8(record.wrapping_sub(3)) & 7 == 0 { Self::Row } else { Self::Pointer }
    }
}

/// InnoDB budgets half a byte of directory for each record, whatever the true size.
#[inline(always)]
pub(super) fn directory_budget(records: usize) -> usize {
    (records * SLOT_SIZE).div_ceil(MIN_OWNED)
}

/// The records in the heap: live ones, freed ones, the infimum and the supremum.
#[inline(always)]
pub(super) fn heap_len(page: Bytes<'_>) -> usize {
    page.short(N_HEAP) & !COMPACT
}

#[inline(always)]
pub(super) fn set_heap_len(page: Bytes<'_>, len: usize) {
    page.set_short(N_HEAP, len | COMPACT);
}

/// The record after this one. The last of a list gives itself.
#[inline(always)]
pub(super) fn next(page: Bytes<'_>, record: usize) -> usize {
    (record + page.short(record.wrapping_sub(2))) & 0xffff
}

#[inline(always)]
pub(super) fn set_next(page: Bytes<'_>, record: usize, next: usize) {
    page.set_short(record - 2, next.wrapping_sub(record));
}

/// The size of the group that ends at this record, or zero if none does.
#[inline(always)]
pub(super) fn owned(page: Bytes<'_>, record: usize) -> usize {
    usize::from(page.u8(record.wrapping_sub(5)) & 0xf)
}

#[inline(always)]
pub(super) fn set_owned(page: Bytes<'_>, record: usize, owned: usize) {
    page.set_u8(record - 5, page.u8(record - 5) & 0xf0 | owned as u8);
}

pub(super) fn is_min_rec(page: Bytes<'_>, record: usize) -> bool {
    page.u8(record - 5) & MIN_REC != 0
}

pub(super) fn mark_min_rec(page: Bytes<'_>, record: usize) {
    page.set_u8(record - 5, page.u8(record - 5) | MIN_REC);
}

#[inline(always)]
pub(super) fn heap_no(page: Bytes<'_>, record: usize) -> usize {
    page.short(record - 4) >> 3
}

#[inline(always)]
pub(super) fn set_heap_no(page: Bytes<'_>, record: usize, heap_no: usize, kind: RecordKind) {
    page.set_short(record - 4, heap_no << 3 | kind as usize);
}

/// Where the directory keeps the owner of this group.
#[inline(always)]
pub(super) fn slot_offset(page: Bytes<'_>, group: usize) -> usize {
    (page.size() - TRAILER - SLOT_SIZE).wrapping_sub(group * SLOT_SIZE)
}

/// The last record of this group.
#[inline(always)]
pub(super) fn owner(page: Bytes<'_>, group: usize) -> usize {
    page.short(slot_offset(page, group))
}

#[inline(always)]
pub(super) fn set_owner(page: Bytes<'_>, group: usize, record: usize) {
    page.set_short(slot_offset(page, group), record);
}

/// Makes this an index page with no records and a blank header.
pub(super) fn create(page: Bytes<'_>) -> Work {
    page.zero(0, HEAP_START);
    page.set_u16(PAGE_TYPE, INDEX_PAGE);
    empty(page)
}

/// Drops every record, and keeps the page's place in its tree and its flags.
pub(super) fn empty(page: Bytes<'_>) -> Work {
    page.set_short(N_SLOTS, 2);
    page.set_short(HEAP_TOP, HEAP_START);
    page.set_short(FREE, 0);
    page.set_short(GARBAGE, 0);
    page.set_short(LAST_INSERT, 0);
    page.set_short(N_DIRECTION, 0);
    page.set_short(N_RECS, 0);
    set_heap_len(page, 2);
    page.set_u8(DIRECTION, NO_DIRECTION);
    page.write(
        INFIMUM - RECORD_HEADER,
        b"\x01\x00\x02\x00\x0dinfimum\0\x01\x00\x0b\x00\x00supremum",
    );
    set_owner(page, 0, INFIMUM);
    set_owner(page, 1, SUPREMUM);
    Work::write(0, HEAP_START)
}
