//! Changing one page.

use std::ops::Deref;

use smo_runtime::{Mode, Runtime, Work};

use crate::bytes::PageBuf;
use crate::{Cursor, Edit, Key, Layout, Mtr, Page, PageNo, Record, Slot};

/// Proof that a page is latched in X, and the only way to change one.
///
/// Dropping it lets go of the latch, unless the page was changed or is held: then the mtr does.
pub struct PageX<'m, 'a, R: Runtime, L: Layout> {
    page: Page<'a, R, L>,
    pub(super) mtr: &'m Mtr<'a, R, L>,
    changed: bool,
    /// Whether the latch is already the mtr's to release.
    in_memo: bool,
    /// The key that it inserted, if that was its last change.
    inserted: Option<Key>,
}

impl<'m, 'a, R: Runtime, L: Layout> PageX<'m, 'a, R, L> {
    #[inline(always)]
    pub(crate) fn new(mut page: Page<'a, R, L>, mtr: &'m Mtr<'a, R, L>, in_memo: bool) -> Self {
        page.held = Some(Mode::Exclusive);
        Self { page, mtr, changed: false, in_memo, inserted: None }
    }

    pub(crate) fn kept(mut self) -> Self {
        if !std::mem::replace(&mut self.in_memo, true) {
            self.mtr.adopt(self.page, false);
        }
        self
    }

    /// Like [`Page::seek`], for keys that ascend. One that belongs right after the record that this
    /// guard has just inserted needs no search.
    #[inline]
    pub fn seek_ascending(&self, key: Key) -> Cursor {
        if self.inserted.is_some_and(|inserted| inserted < key)
            && let Some(slot) = self.layout().last_insert(self.raw())
        {
            let bound = self.after(slot).map(|next| self.key(next)).or_else(|| self.high_key());
            self.cx.compute(Work::search(bound.is_some().into(), 0));
            if bound.is_none_or(|bound| key < bound) {
                return Cursor { slot, found: false, beyond: false };
            }
        }
        self.seek(key)
    }

    /// Inserts `record` at `cursor`, or replaces the payload if the key is there. Returns false, and
    /// changes nothing, if that needs a split.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn try_put(&mut self, cursor: Cursor, record: Record<'_>) -> bool {
        if cursor.found {
            self.overwrite(cursor.slot, 0, record.payload);
        } else if self.has_room(cursor) {
            self.insert_at(cursor.slot, record);
        } else {
            return false;
        }
        true
    }

    /// Inserts a record with a new key, which is known to fit.
    pub fn insert(&mut self, record: Record<'_>) {
        self.insert_at(self.seek(record.key).slot, record);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn insert_at(&mut self, after: Slot, record: Record<'_>) {
        let size = self.pages.shape().payload_size(self.level());
        assert!(
            record.payload.len() == size,
            "every value must have the size that its tree was made for"
        );
        self.apply(Edit::Insert { after, record });
        self.inserted = Some(record.key);
    }

    /// Replaces a record's payload from `offset` on.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn overwrite(&mut self, slot: Slot, offset: usize, data: &[u8]) {
        let size = self.pages.shape().payload_size(self.level());
        assert!(offset + data.len() <= size, "an overwrite must stay inside its record");
        self.apply(Edit::Overwrite { slot, offset, data });
    }

    /// Makes a node pointer lead to another page.
    pub fn set_child(&mut self, slot: Slot, child: PageNo) {
        self.overwrite(slot, 0, &child.get().to_be_bytes());
    }

    /// Removes a record.
    #[inline(always)]
    pub fn remove(&mut self, slot: Slot) {
        self.apply(Edit::Remove(slot));
    }

    /// Sets the high key, which must fit, or removes it.
    pub fn set_high_key(&mut self, key: Option<Key>) {
        if key.is_some() || L::is_fenced(self.raw()) {
            self.apply(Edit::SetHighKey(key));
        }
    }

    /// Sets or clears the flag INCOMPLETE_SPLIT.
    pub fn set_incomplete_split(&mut self, on: bool) {
        self.apply(Edit::SetIncompleteSplit(on));
    }

    /// Makes its first pointer the first of the level, whose key is minus infinity.
    pub fn mark_leftmost(&mut self) {
        self.apply(Edit::MarkLeftmost);
    }

    /// Makes any change.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn apply(&mut self, edit: Edit<'_>) {
        if !matches!(edit, Edit::Format { .. }) {
            self.refuse_if_freed("changed");
        }
        self.changed = true;
        self.inserted = None;
        if R::SIMULATED || self.pages.store.log().is_some() {
            self.page.apply_on_record(edit);
        } else {
            self.layout().apply(self.raw(), edit);
        }
    }
}

impl<R: Runtime, L: Layout> Page<'_, R, L> {
    /// Makes a change that the log or the simulator must hear of.
    #[inline(never)]
    fn apply_on_record(self, edit: Edit<'_>) {
        if self.pages.store.recording_log().is_some() {
            let mut group = self.cx.group.borrow_mut();
            group.push(self.layout(), self.pages.shape(), self.number(), self.raw(), edit);
        }
        let work = match R::tear(self.cx.local()) {
            None => self.layout().apply(self.raw(), edit),
            Some(bits) => self.apply_torn(edit, bits),
        };
        self.touch(work);
    }

    /// Lets other threads run while the page holds a random mix of its old and new bytes.
    #[cold]
    fn apply_torn(&self, edit: Edit<'_>, mut bits: u64) -> Work {
        let before = PageBuf::copy_of(self.raw());
        let work = self.layout().apply(self.raw(), edit);
        let after = PageBuf::copy_of(self.raw());
        for offset in (0..self.raw().size()).step_by(8) {
            let old = before.bytes().u64_le(offset);
            let new = after.bytes().u64_le(offset);
            if old != new {
                bits = bits.rotate_left(1);
                self.raw().set_u64_le(offset, if bits & 1 == 0 { old } else { new });
            }
        }
        self.cx.compute(Work::default());
        self.raw().copy(0, after.bytes(), 0, self.raw().size());
        work
    }
}

impl<'a, R: Runtime, L: Layout> Deref for PageX<'_, 'a, R, L> {
    type Target = Page<'a, R, L>;

    #[inline(always)]
    fn deref(&self) -> &Page<'a, R, L> {
        &self.page
    }
}

impl<R: Runtime, L: Layout> Drop for PageX<'_, '_, R, L> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn drop(&mut self) {
        match (self.in_memo, self.changed) {
            (false, false) => self.page.release(Mode::Exclusive, false),
            (false, true) => self.mtr.adopt(self.page, true),
            (true, true) => self.mtr.mark_changed(self.number()),
            (true, false) => {}
        }
    }
}
