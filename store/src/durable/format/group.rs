//! A group: the redo records of one mtr, which are replayed all or not at all.
//!
//! ```text
//! group:   checksum:4  length:4  index id:2  record…  zeros up to a multiple of 8
//! record:  kind:1  page:4  low half of the page's LSN before the edit:4  arguments…
//! ```
//!
//! A record is an [`Edit`]. Where that copies from another page, the record holds the rows or
//! pointers themselves, so each page can be replayed whatever version the others have.

use super::{Fields, image, is_sealed, seal};
use crate::bytes::PageBuf;
use crate::{Bytes, Edit, IndexId, Layout, Level, PageNo, Record, Run, Shape, Slot};

const HEADER: usize = 10;

/// The kinds of record.
mod kind {
    pub(super) const PADDING: u8 = 0;
    pub(super) const FORMAT: u8 = 1;
    pub(super) const ERASE: u8 = 2;
    pub(super) const INSERT: u8 = 3;
    pub(super) const OVERWRITE: u8 = 4;
    pub(super) const REMOVE: u8 = 5;
    pub(super) const CUT_HEAD: u8 = 6;
    pub(super) const CUT_TAIL: u8 = 7;
    pub(super) const APPEND: u8 = 8;
    pub(super) const PREPEND: u8 = 9;
    pub(super) const MARK_LEFTMOST: u8 = 10;
    pub(super) const FORGET_LAST_INSERT: u8 = 11;
    pub(super) const SET_PREV: u8 = 12;
    pub(super) const SET_NEXT: u8 = 13;
    pub(super) const SET_HIGH_KEY: u8 = 14;
    pub(super) const SET_INCOMPLETE_SPLIT: u8 = 15;
}

/// The group that a thread's mtr is building.
#[derive(Default)]
pub(crate) struct Group {
    bytes: Vec<u8>,
    /// The pages that it changes. One may be here more than once.
    pages: Vec<PageNo>,
}

impl Group {
    /// Adds an edit that is about to be made to `page`.
    #[inline(never)]
    pub(crate) fn push<L: Layout>(
        &mut self,
        layout: &L,
        shape: &Shape,
        number: PageNo,
        page: Bytes<'_>,
        edit: Edit<'_>,
    ) {
        if self.pages.last() != Some(&number) {
            self.pages.push(number);
        }
        let out = &mut self.bytes;
        out.resize(out.len().max(HEADER), 0);
        let short = |value: usize| (value as u16).to_le_bytes();
        let link = |page| PageNo::to_link(page).to_le_bytes();
        let mut put = |kind: u8, arguments: &[&[u8]]| {
            out.push(kind);
            out.extend(number.get().to_le_bytes());
            out.extend((image::lsn(page).0 as u32).to_le_bytes());
            arguments.iter().for_each(|argument| out.extend_from_slice(argument));
        };
        match edit {
            Edit::Format { level, .. } => put(kind::FORMAT, &[&level.get().to_le_bytes()]),
            Edit::Erase => put(kind::ERASE, &[]),
            Edit::Insert { after, record: Record { key, payload } } => put(
                kind::INSERT,
                &[&short(after.get()), &key.to_le_bytes(), &short(payload.len()), payload],
            ),
            Edit::Overwrite { slot, offset, data } => put(
                kind::OVERWRITE,
                &[&short(slot.get()), &short(offset), &short(data.len()), data],
            ),
            Edit::Remove(slot) => put(kind::REMOVE, &[&short(slot.get())]),
            Edit::CutHead(len) => put(kind::CUT_HEAD, &[&short(len)]),
            Edit::CutTail(after) => put(kind::CUT_TAIL, &[&short(after.get())]),
            Edit::Append(run) | Edit::Prepend(run) => {
                let kind =
                    if matches!(edit, Edit::Append(_)) { kind::APPEND } else { kind::PREPEND };
                let size = shape.payload_size(L::level(run.page));
                put(kind, &[&short(run.len), &short(size)]);
                put_records(layout, run, size, out);
            }
            Edit::MarkLeftmost => put(kind::MARK_LEFTMOST, &[]),
            Edit::ForgetLastInsert => put(kind::FORGET_LAST_INSERT, &[]),
            Edit::SetPrev(prev) => put(kind::SET_PREV, &[&link(prev)]),
            Edit::SetNext(next) => put(kind::SET_NEXT, &[&link(next)]),
            Edit::SetHighKey(key) => {
                put(kind::SET_HIGH_KEY, &[&[key.is_some().into()], &key.unwrap_or(0).to_le_bytes()])
            }
            Edit::SetIncompleteSplit(on) => put(kind::SET_INCOMPLETE_SPLIT, &[&[on.into()]]),
        }
    }

    /// Completes the group, and gives its bytes and its pages.
    pub(crate) fn finish(&mut self, index: IndexId) -> (&[u8], &[PageNo]) {
        let len = self.bytes.len().next_multiple_of(8);
        self.bytes.resize(len, kind::PADDING);
        self.bytes[4..8].copy_from_slice(&(len as u32).to_le_bytes());
        self.bytes[8..HEADER].copy_from_slice(&(index.get() as u16).to_le_bytes());
        seal(&mut self.bytes);
        (&self.bytes, &self.pages)
    }

    pub(crate) fn clear(&mut self) {
        self.bytes.clear();
        self.pages.clear();
    }

    /// The group that `stream` starts with, if all of it is there.
    pub(crate) fn first_of(stream: &[u8]) -> Option<&[u8]> {
        let len = Fields(stream.get(4..)?).u32()? as usize;
        stream.get(..len.max(HEADER))
    }
}

fn put_records<L: Layout>(layout: &L, run: Run<'_>, size: usize, out: &mut Vec<u8>) {
    let level = L::level(run.page);
    let start = out.len();
    let mut slot = run.after;
    out.resize(start + run.len * (8 + size), 0);
    for record in out[start..].chunks_exact_mut(8 + size) {
        slot = layout.after(run.page, slot).expect("a run lies within its page");
        record[..8].copy_from_slice(&layout.key(run.page, slot).to_le_bytes());
        run.page.read(layout.payload_offset(level, slot), &mut record[8..]);
    }
}

/// The records of a group that was read back.
pub(crate) struct Records<'a> {
    pub(crate) index: IndexId,
    fields: Fields<'a>,
}

/// One of them.
pub(crate) struct RedoRecord<'a> {
    pub(crate) page: PageNo,
    lsn_before: u32,
    action: Action<'a>,
}

enum Action<'a> {
    Edit(Edit<'a>),
    /// `records` are a key and a payload each, `size` bytes together.
    Copy {
        append: bool,
        size: usize,
        records: &'a [u8],
    },
}

impl<'a> Records<'a> {
    /// Gives none if the group fails its checksum.
    pub(crate) fn of(group: &'a [u8]) -> Option<Self> {
        let mut fields = Fields(&group[8..]);
        let index = IndexId(fields.u16()?.into());
        is_sealed(group).then_some(Self { index, fields })
    }

    /// The records from one that was met before on.
    pub(crate) fn resume(bytes: &'a [u8], index: IndexId) -> Self {
        Self { index, fields: Fields(bytes) }
    }

    pub(crate) fn bytes_left(&self) -> usize {
        self.fields.0.len()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.fields.0.first().is_none_or(|&kind| kind == kind::PADDING)
    }

    /// The next record, or none if it makes no sense.
    #[inline]
    pub(crate) fn take(&mut self) -> Option<RedoRecord<'a>> {
        let fields = &mut self.fields;
        let kind = fields.u8()?;
        let page = PageNo::new(fields.u32()?);
        let lsn_before = fields.u32()?;
        let counted =
            |fields: &mut Fields<'a>| fields.u16().and_then(|len| fields.bytes(len.into()));
        let edit = match kind {
            kind::FORMAT => {
                Edit::Format { number: page, index: self.index, level: Level::new(fields.u16()?) }
            }
            kind::ERASE => Edit::Erase,
            kind::INSERT => Edit::Insert {
                after: Slot(fields.u16()?),
                record: Record::new(fields.u64()?, counted(fields)?),
            },
            kind::OVERWRITE => Edit::Overwrite {
                slot: Slot(fields.u16()?),
                offset: fields.u16()?.into(),
                data: counted(fields)?,
            },
            kind::REMOVE => Edit::Remove(Slot(fields.u16()?)),
            kind::CUT_HEAD => Edit::CutHead(fields.u16()?.into()),
            kind::CUT_TAIL => Edit::CutTail(Slot(fields.u16()?)),
            kind::APPEND | kind::PREPEND => {
                let len = usize::from(fields.u16()?);
                let size = 8 + usize::from(fields.u16()?);
                let append = kind == kind::APPEND;
                let records = fields.bytes(len * size)?;
                let action = Action::Copy { append, size, records };
                return Some(RedoRecord { page, lsn_before, action });
            }
            kind::MARK_LEFTMOST => Edit::MarkLeftmost,
            kind::FORGET_LAST_INSERT => Edit::ForgetLastInsert,
            kind::SET_PREV => Edit::SetPrev(PageNo::from_link(fields.u32()?)),
            kind::SET_NEXT => Edit::SetNext(PageNo::from_link(fields.u32()?)),
            kind::SET_HIGH_KEY => Edit::SetHighKey((fields.u8()? != 0).then_some(fields.u64()?)),
            kind::SET_INCOMPLETE_SPLIT => Edit::SetIncompleteSplit(fields.u8()? != 0),
            _ => return None,
        };
        Some(RedoRecord { page, lsn_before, action: Action::Edit(edit) })
    }
}

impl RedoRecord<'_> {
    /// Whether it makes the page anew, and so needs nothing of what was there.
    pub(crate) fn formats(&self) -> bool {
        matches!(self.action, Action::Edit(Edit::Format { .. }))
    }

    /// Whether `page` is the version that it was made on.
    pub(crate) fn follows(&self, page: Bytes<'_>) -> bool {
        image::is_formatted(page, self.page) && image::lsn(page).0 as u32 == self.lsn_before
    }

    /// Makes the edit again. `scratch` stands in for the page that it copied from.
    #[inline]
    pub(crate) fn redo<L: Layout>(&self, layout: &L, page: Bytes<'_>, scratch: &PageBuf) {
        let edit = match self.action {
            Action::Edit(edit) => edit,
            Action::Copy { append, size, records } => {
                let source = scratch.bytes();
                let level = L::level(page);
                layout.apply(source, Edit::Format { number: self.page, index: IndexId(0), level });
                let mut after = L::BEFORE_FIRST;
                for (key, payload) in
                    records.chunks_exact(size).filter_map(<[u8]>::split_first_chunk)
                {
                    let record = Record::new(u64::from_le_bytes(*key), payload);
                    layout.apply(source, Edit::Insert { after, record });
                    after = layout.last_insert(source).expect("a record was just inserted");
                }
                let run = Run { page: source, after: L::BEFORE_FIRST, len: records.len() / size };
                if append { Edit::Append(run) } else { Edit::Prepend(run) }
            }
        };
        layout.apply(page, edit);
    }
}
