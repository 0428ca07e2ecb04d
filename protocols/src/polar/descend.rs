//! Going down by latch coupling: a parent is held until its child is.

use std::ops::Deref;

use smo_runtime::Runtime;
use smo_store::{Context, Cursor, Key, Layout, Level, Page, PageNo, Pages};

use super::Polar;
use crate::common::{RootEntry, enter_root, move_right};

/// Descends by latch coupling to the page of `level` that covers `key`, and follows high keys on the
/// way. Holds at most two pages at a time. Returns that page, taken by `latch`, and the key's place in
/// it, unless the tree has no such level.
#[inline]
pub fn couple_down<'a, R: Runtime, L: Layout, G: Deref<Target = Page<'a, R, L>>>(
    cx: &'a Context<R>,
    pages: &'a Pages<R, L>,
    key: Key,
    level: Level,
    latch: impl Fn(PageNo) -> G,
) -> Option<(G, Cursor)> {
    let shared = |number| pages.shared(cx, number);
    let target = match enter_root(cx, pages, level, &latch) {
        RootEntry::Below => return None,
        RootEntry::Arrived(root) => root,
        RootEntry::Above(mut page) => loop {
            let (parent, cursor) = move_right(cx, page, key, shared);
            let child = parent.child(cursor.slot);
            if parent.level() == level.above() {
                break latch(child);
            }
            page = shared(child);
        },
    };
    Some(move_right(cx, target, key, latch))
}

impl<R: Runtime, L: Layout> Polar<R, L> {
    /// The page that covers `key` on a level that is known to be there.
    #[inline]
    pub(super) fn descend<'a, G: Deref<Target = Page<'a, R, L>>>(
        &'a self,
        cx: &'a Context<R>,
        key: Key,
        level: Level,
        latch: impl Fn(PageNo) -> G,
    ) -> (G, Cursor) {
        couple_down(cx, &self.pages, key, level, latch)
            .expect("a level that has a link has a level above it")
    }
}
