//! The two descents of `btr_cur_search_to_nth_level`.

use std::ops::Deref;

use smallvec::SmallVec;
use smo_runtime::{Count, Runtime};
use smo_store::{Context, Key, Layout, Level, Mtr, Page, PageNo, PageX, Slot};

use super::Classic;
use crate::common::{RootEntry, enter_root};

impl<R: Runtime, L: Layout> Classic<R, L> {
    /// Holds the index and every ancestor in S until it has the leaf, and returns with the leaf alone.
    #[inline]
    pub(super) fn find_leaf<'a, G: Deref<Target = Page<'a, R, L>>>(
        &'a self,
        cx: &'a Context<R>,
        key: Key,
        latch: impl Fn(PageNo) -> G,
    ) -> G {
        let _index = self.pages.latch().shared(cx);
        match enter_root(cx, &self.pages, Level::LEAF, &latch) {
            RootEntry::Arrived(root) => root,
            RootEntry::Above(root) => self.find_leaf_under(cx, &root, key, &latch),
            RootEntry::Below => unreachable!("no level is below the leaves"),
        }
    }

    /// Recursive, so that every ancestor stays latched until the leaf is.
    fn find_leaf_under<G>(
        &self,
        cx: &Context<R>,
        page: &Page<'_, R, L>,
        key: Key,
        latch: &impl Fn(PageNo) -> G,
    ) -> G {
        let child = page.child_for(key);
        match page.level() == Level::LEAF.above() {
            true => latch(child),
            false => self.find_leaf_under(cx, &self.pages.shared(cx, child), key, latch),
        }
    }

    /// With the index held in SX, latches all that an SMO at `key` may change, top down and until
    /// commit: the root in SX or X, the path from its lowest safe page in X, and three leaves in X.
    pub(super) fn latch_for_smo<'m, 'a>(
        &'a self,
        mtr: &'m Mtr<'a, R, L>,
        key: Key,
    ) -> PageX<'m, 'a, R, L> {
        mtr.cx().count(Count::Descents);
        // Only the holder of index SX changes a page above the leaves, so those need no latch to read.
        let mut path = SmallVec::<[PageNo; 8]>::new();
        let mut page = self.pages.peek(mtr.cx(), self.pages.root());
        while !page.is_leaf() {
            let slot = page.seek(key).slot;
            if !may_modify_tree(&page, slot) {
                path.clear();
            }
            path.push(page.number());
            page = self.pages.peek(mtr.cx(), page.child(slot));
        }
        if path.first().is_some_and(|&top| top != self.pages.root()) {
            mtr.hold_shared_exclusive(self.pages.root());
        }
        for number in path {
            mtr.hold(number);
        }
        // Nobody else changes a leaf's links either, so those need no latch to read.
        if let Some(left) = page.prev() {
            mtr.hold(left);
        }
        let leaf = mtr.hold(page.number());
        if let Some(right) = page.next() {
            mtr.hold(right);
        }
        leaf
    }

    /// Read with no latch, so it is exact under index SX and otherwise a hint.
    pub(super) fn root_level(&self, cx: &Context<R>) -> Level {
        self.pages.peek(cx, self.pages.root()).level()
    }
}

/// `btr_cur_will_modify_tree`: whether an SMO below the pointer at `slot` could reach this page's
/// parent. A row insert declares no intention, so pointers may be both added and removed.
fn may_modify_tree<R: Runtime, L: Layout>(page: &Page<'_, R, L>, slot: Slot) -> bool {
    // The most pointers that merges below can remove from this level.
    let removed = 1 << (page.level().get() - 1).min(6);
    let from = |start| std::iter::successors(start, |&slot| page.after(slot));
    let near_left = from(page.first())
        .take(if page.prev().is_some() { removed } else { 1 })
        .any(|other| other == slot);
    let near_right = page.next().is_some() && from(Some(slot)).nth(removed).is_none();
    let len = page.len();
    let limits = page.limits();
    len > limits.roomy
        || len <= 2 * removed
        || len < limits.half + removed
        || near_left
        || near_right
        || page.is_alone()
}
