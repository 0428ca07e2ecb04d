//! Reading a page.

use smo_runtime::{Class, LatchId, Mode, RawLatch, Runtime, Version, Work};

use crate::frames::Frame;
use crate::layout::{Purpose, fil, flag};
use crate::{
    Bytes, Context, Cursor, Key, Layout, Level, Limits, PageNo, Pages, Pointer, Run, Slot,
};

/// A view of a page. Every guard dereferences to one, and the guard says how far to trust it.
pub struct Page<'a, R: Runtime, L: Layout> {
    pub(super) pages: &'a Pages<R, L>,
    pub(super) cx: &'a Context<R>,
    frame: Frame<'a, R>,
    number: PageNo,
    /// How the guard that it came from holds it.
    pub(super) held: Option<Mode>,
    /// Whether it came from no guard, so that only a pin keeps its frame. Only simulations ask.
    is_peeked: bool,
}

impl<R: Runtime, L: Layout> Clone for Page<'_, R, L> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R: Runtime, L: Layout> Copy for Page<'_, R, L> {}

impl<'a, R: Runtime, L: Layout> Page<'a, R, L> {
    #[inline(always)]
    pub(crate) fn new(
        pages: &'a Pages<R, L>,
        cx: &'a Context<R>,
        number: PageNo,
        frame: Frame<'a, R>,
    ) -> Self {
        Self { pages, cx, frame, number, held: None, is_peeked: false }
    }

    #[inline(always)]
    pub(crate) fn peeked(self) -> Self {
        Self { is_peeked: R::SIMULATED, ..self }
    }

    #[inline(always)]
    pub(crate) fn frame(&self) -> Frame<'a, R> {
        self.frame
    }

    /// Only for what decides nothing, and for changes under X. Reads go through [`Page::bytes`].
    #[inline(always)]
    pub(super) fn raw(&self) -> Bytes<'a> {
        self.pages.store.frames.bytes(self.frame)
    }

    /// Its bytes, for one read. Unless a latch keeps writers out, a random schedule may let one in first.
    #[inline(always)]
    #[track_caller]
    pub(crate) fn bytes(&self) -> Bytes<'a> {
        // A copy of a view can outlive its guard.
        if R::hunts(self.cx.local()) && !(self.held.is_some() && self.latch().is_held()) {
            R::racy_read(self.cx.local());
            self.refuse_if_evicted();
        }
        self.raw()
    }

    #[inline(never)]
    fn refuse_if_evicted(&self) {
        let pool = self.pages.store.buffer_pool().filter(|_| self.is_peeked);
        assert!(
            pool.is_none_or(|pool| pool.holds(self.frame, self.number)),
            "a thread read {} through a peek that had outlived its frame",
            self.number
        );
    }

    /// Its number.
    #[inline(always)]
    pub fn number(&self) -> PageNo {
        self.number
    }

    /// Its level.
    #[inline(always)]
    pub fn level(&self) -> Level {
        L::level(self.bytes())
    }

    /// Whether it holds rows.
    #[inline(always)]
    pub fn is_leaf(&self) -> bool {
        self.level().is_leaf()
    }

    /// Whether it is the root.
    #[inline(always)]
    pub fn is_root(&self) -> bool {
        self.number == self.pages.root()
    }

    /// Whether it is in this tree: not merged away, not free, and not another tree's.
    #[inline(always)]
    pub fn is_live(&self) -> bool {
        self.bytes().u32(L::INDEX_ID) == self.pages.id().get()
    }

    /// Its left sibling.
    #[inline(always)]
    pub fn prev(&self) -> Option<PageNo> {
        PageNo::from_link(self.bytes().u32(fil::PREV))
    }

    /// Its right sibling.
    #[inline(always)]
    pub fn next(&self) -> Option<PageNo> {
        PageNo::from_link(self.bytes().u32(fil::NEXT))
    }

    /// Whether it has no sibling on either side.
    #[inline(always)]
    pub fn is_alone(&self) -> bool {
        self.prev().is_none() && self.next().is_none()
    }

    /// The lowest key that belongs further right, if it has a high key.
    #[inline(always)]
    pub fn high_key(&self) -> Option<Key> {
        self.layout().high_key(self.bytes())
    }

    /// Whether it is flagged INCOMPLETE_SPLIT: no parent points to its right sibling yet.
    #[inline(always)]
    pub fn split_is_incomplete(&self) -> bool {
        self.bytes().u8(L::FLAGS) & flag::INCOMPLETE_SPLIT != 0
    }

    /// How many rows or pointers it has. The high key is not one.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.layout().len(self.bytes())
    }

    /// Whether it has no row or pointer.
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// How many records a page of its level holds.
    #[inline(always)]
    pub fn limits(&self) -> &'a Limits {
        self.layout().limits(self.level())
    }

    /// Whether it is under half full: InnoDB's MERGE_THRESHOLD.
    #[inline(always)]
    pub fn is_underfull(&self) -> bool {
        self.len() < self.limits().half
    }

    /// Whether one page could hold its records, those of its right sibling `right`, and that page's
    /// high key.
    pub fn fits_with(&self, right: &Page<'_, R, L>) -> bool {
        right.touch(Work::search(0, 1));
        let limits = self.limits();
        self.len() + right.len()
            <= if L::is_fenced(right.bytes()) { limits.fenced_capacity } else { limits.capacity }
    }

    /// Looks for `key`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn seek(&self, key: Key) -> Cursor {
        let purpose = match self.held {
            Some(Mode::Exclusive) => Purpose::Change,
            _ => Purpose::Read,
        };
        let (cursor, work) = self.layout().search(self.bytes(), key, purpose);
        self.touch(work);
        cursor
    }

    /// Whether a record may go in at `cursor` with no split.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn has_room(&self, cursor: Cursor) -> bool {
        self.layout().has_room(self.bytes(), cursor.slot)
    }

    /// Whether one more record fits as the page lies, counting any reserve and with no compaction.
    pub fn has_gap(&self) -> bool {
        self.layout().has_gap(self.bytes())
    }

    /// Its lowest key.
    pub fn first_key(&self) -> Option<Key> {
        self.first().map(|slot| self.key(slot))
    }

    /// Its first record.
    #[inline(always)]
    pub fn first(&self) -> Option<Slot> {
        self.after(L::BEFORE_FIRST)
    }

    /// The record after `slot`.
    #[inline(always)]
    pub fn after(&self, slot: Slot) -> Option<Slot> {
        self.layout().after(self.bytes(), slot)
    }

    /// The record before the one at `slot`.
    pub fn before(&self, slot: Slot) -> Option<Slot> {
        Some(self.seek(self.key(slot).checked_sub(1)?).slot).filter(|&slot| slot != L::BEFORE_FIRST)
    }

    /// The first record at or past the key that `cursor` was found by.
    #[inline(always)]
    pub fn at_or_after(&self, cursor: Cursor) -> Option<Slot> {
        if cursor.found { Some(cursor.slot) } else { self.after(cursor.slot) }
    }

    /// A record's key.
    #[inline(always)]
    pub fn key(&self, slot: Slot) -> Key {
        self.layout().key(self.bytes(), slot)
    }

    /// The page that a node pointer leads to.
    #[inline(always)]
    pub fn child(&self, slot: Slot) -> PageNo {
        if self.held.is_some() {
            self.refuse_if_freed("followed a pointer in");
        }
        PageNo::new(self.bytes().u32(self.layout().payload_offset(Level::new(1), slot)))
    }

    /// A node pointer.
    pub fn pointer(&self, slot: Slot) -> Pointer {
        Pointer::new(self.key(slot), self.child(slot))
    }

    /// The child whose range has `key`, in a page whose own range has it.
    #[inline(always)]
    pub fn child_for(&self, key: Key) -> PageNo {
        self.child(self.seek(key).slot)
    }

    /// Fills `out` from the start of a row's payload.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read(&self, slot: Slot, out: &mut [u8]) {
        self.bytes().read(self.layout().payload_offset(Level::LEAF, slot), out);
        self.touch(Work::read(out.len()));
    }

    /// If `cursor` found a row, fills `out` from its payload and returns this page's number.
    #[inline(always)]
    pub fn get(&self, cursor: Cursor, out: &mut [u8]) -> Option<PageNo> {
        cursor.found.then(|| self.read(cursor.slot, out)).map(|()| self.number)
    }

    /// Its version. Two holders of its latch that see the same version saw the same page.
    #[inline(always)]
    pub fn version(&self) -> Version {
        self.latch().version()
    }

    /// Waits, holding no page, until someone has changed it since `version`.
    pub fn wait_for_change(&self, version: Version) {
        self.latch().wait_for_change(self.cx, version, self.latch_id());
    }

    /// The records whose ranks, from zero, are in `range`.
    pub fn run(&self, range: std::ops::Range<usize>) -> Run<'a> {
        self.touch(Work::read(range.len() * self.limits().record_size));
        Run { page: self.bytes(), after: self.nth(range.start), len: range.len() }
    }

    pub(super) fn nth(&self, rank: usize) -> Slot {
        let (slot, work) = self.layout().nth(self.bytes(), rank);
        self.touch(work);
        slot
    }

    #[inline(always)]
    pub(super) fn layout(&self) -> &'a L {
        &self.pages.layout
    }

    #[inline(always)]
    #[track_caller]
    pub(super) fn touch(&self, work: Work) {
        R::touch_page(self.cx.local(), &self.frame.header().block, self.latch().line(), work);
    }

    #[inline(always)]
    pub(crate) fn latch(&self) -> &'a RawLatch<R> {
        &self.frame.header().queued.latch
    }

    /// The level is read with no latch, which at worst books a wait to the wrong class.
    #[inline(always)]
    pub(crate) fn latch_id(self) -> LatchId {
        Self::identify(self.pages, self.frame, self.number)
    }

    /// Its arguments fit in registers, so that a view need not be in memory for the sake of a wait.
    #[cold]
    #[inline(never)]
    fn identify(pages: &Pages<R, L>, frame: Frame<'_, R>, number: PageNo) -> LatchId {
        let class = match L::level(pages.store.frames.bytes(frame)) {
            _ if number == pages.root() => Class::Root,
            Level::LEAF => Class::Leaf,
            _ => Class::Inner,
        };
        LatchId::new(class, number.get())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn acquire(self, mode: Mode, ordered: bool) {
        self.layout().prefetch(self.raw());
        self.latch().acquire(self.cx, mode, ordered, move || self.latch_id());
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn release(self, mode: Mode, changed: bool) {
        self.latch().release(self.cx, mode, changed, move || self.latch_id());
    }
}
