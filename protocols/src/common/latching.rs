//! Moving through a tree under S and X latches.
//!
//! A `latch` argument takes a page in the mode that the caller needs, and `G` is its guard.

use std::ops::Deref;

use smo_runtime::{Count, Runtime};
use smo_store::{Context, Cursor, Key, Layout, Level, Page, PageNo, PageS, Pages};

use crate::{Place, Row, Visit};

/// How a descent to some level finds the root.
pub(crate) enum RootEntry<'a, R: Runtime, L: Layout, G> {
    /// The root is on that level, and is latched as the caller asked.
    Arrived(G),
    /// The root is higher, and is latched in S.
    Above(PageS<'a, R, L>),
    /// The tree has no such level.
    Below,
}

/// Latches the root for a descent to `level`. The root's number is fixed and its level is not, so the
/// mode is chosen from the level as read with no latch. If that has changed once the latch is held,
/// this lets go and tries again.
#[inline]
pub(crate) fn enter_root<'a, R: Runtime, L: Layout, G: Deref<Target = Page<'a, R, L>>>(
    cx: &'a Context<R>,
    pages: &'a Pages<R, L>,
    level: Level,
    latch: impl Fn(PageNo) -> G,
) -> RootEntry<'a, R, L, G> {
    cx.count(Count::Descents);
    loop {
        if pages.peek(cx, pages.root()).level() == level {
            let root = latch(pages.root());
            if root.level() == level {
                return RootEntry::Arrived(root);
            }
        } else {
            let root = pages.shared(cx, pages.root());
            if root.level() != level {
                return if root.level() > level {
                    RootEntry::Above(root)
                } else {
                    RootEntry::Below
                };
            }
        }
    }
}

/// Goes right from `page` while `key` is past the high key, and takes each page before it lets go of
/// the last. Returns the page that covers `key`, and the key's place in it.
#[inline]
pub(crate) fn move_right<'a, R: Runtime, L: Layout, G: Deref<Target = Page<'a, R, L>>>(
    cx: &Context<R>,
    mut page: G,
    key: Key,
    latch: impl Fn(PageNo) -> G,
) -> (G, Cursor) {
    loop {
        let cursor = page.seek(key);
        if !cursor.beyond {
            return (page, cursor);
        }
        cx.count(Count::RightMoves);
        page = latch(page.next().expect("a page with a high key has a right sibling"));
    }
}

/// Visits the rows from `cursor` on. Takes each leaf before it lets go of the last, so no row can move
/// from ahead of the scan to behind it.
pub fn scan_leaves<'a, R: Runtime, L: Layout>(
    cx: &'a Context<R>,
    pages: &'a Pages<R, L>,
    (mut leaf, cursor): (PageS<'a, R, L>, Cursor),
    visit: &mut Visit<'_>,
) {
    cx.with_scratch(pages.shape().value_size, |value| {
        let mut upcoming = leaf.at_or_after(cursor);
        loop {
            while let Some(slot) = upcoming {
                leaf.read(slot, value);
                if visit(Row::new(leaf.key(slot), value, Place::Leaf(leaf.number()))).is_break() {
                    return;
                }
                upcoming = leaf.after(slot);
            }
            let Some(next) = leaf.next() else { return };
            leaf = pages.shared(cx, next);
            upcoming = leaf.first();
        }
    });
}

/// Every page of `level` by the right links, whether or not a parent points to it. For recovery: no
/// other thread may be running.
pub(crate) fn pages_of_level<'a, R: Runtime, L: Layout>(
    cx: &'a Context<R>,
    pages: &'a Pages<R, L>,
    level: Level,
) -> impl Iterator<Item = Page<'a, R, L>> {
    let mut leftmost = pages.peek(cx, pages.root());
    while leftmost.level() > level {
        leftmost = pages.peek(cx, leftmost.child_for(0));
    }
    std::iter::successors(Some(leftmost), |page| Some(pages.peek(cx, page.next()?)))
}
