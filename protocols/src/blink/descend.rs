//! Going down with no coupling, and finding the way back up.

use std::ops::Deref;

use smallvec::SmallVec;
use smo_runtime::{Count, Runtime, Version};
use smo_store::{Context, Cursor, Key, Layout, Level, Mtr, Page, PageNo, PageX};

use super::Blink;
use crate::common::{RootEntry, enter_root, move_right};

/// The pages that descents went through, each as it was then. The version stands for the page's LSN.
#[derive(Default)]
pub(crate) struct Path(SmallVec<[(Level, PageNo, Version); 8]>);

impl Path {
    #[inline]
    pub(super) fn remember<R: Runtime, L: Layout>(&mut self, page: &Page<'_, R, L>) {
        if page.is_root() {
            self.0.clear();
        }
        self.0.push((page.level(), page.number(), page.version()));
    }

    fn at(&self, level: Level) -> Option<(PageNo, Version)> {
        self.0.iter().find(|step| step.0 == level).map(|&(_, page, version)| (page, version))
    }
}

/// How the steps of a structure modification come to a page.
pub(crate) trait Descent: Sized {
    /// The page of `level` that covers `key`, in X, unless the tree has no such level. It may add the
    /// pages above to `path`.
    fn latch_covering<'m, 'a, R: Runtime, L: Layout>(
        tree: &'a Blink<R, L, Self>,
        mtr: &'m Mtr<'a, R, L>,
        key: Key,
        level: Level,
        path: &mut Path,
    ) -> Option<(PageX<'m, 'a, R, L>, Cursor)>;
}

/// `blink`'s own descent, which latches each page in S.
pub(crate) enum Latched {}

impl Descent for Latched {
    fn latch_covering<'m, 'a, R: Runtime, L: Layout>(
        tree: &'a Blink<R, L>,
        mtr: &'m Mtr<'a, R, L>,
        key: Key,
        level: Level,
        path: &mut Path,
    ) -> Option<(PageX<'m, 'a, R, L>, Cursor)> {
        let latch = |number| mtr.exclusive(number);
        tree.descend(mtr.cx(), key, level, latch, |page| path.remember(page))
    }
}

impl<R: Runtime, L: Layout> Blink<R, L> {
    /// The page of `level` that covers `key`, taken by `latch`, unless the tree has no such level.
    /// Lets go of each parent before it takes the child, and shows `passed` each one.
    #[inline]
    pub(super) fn descend<'a, G: Deref<Target = Page<'a, R, L>>>(
        &'a self,
        cx: &'a Context<R>,
        key: Key,
        level: Level,
        latch: impl Fn(PageNo) -> G,
        mut passed: impl FnMut(&Page<'a, R, L>),
    ) -> Option<(G, Cursor)> {
        let shared = |number| self.pages.shared(cx, number);
        loop {
            let mut page = match enter_root(cx, &self.pages, level, &latch) {
                RootEntry::Below => return None,
                RootEntry::Arrived(root) => return Some(move_right(cx, root, key, latch)),
                RootEntry::Above(root) => root,
            };
            // With no coupling, a child may have split or been merged away by the time it is latched.
            while page.is_live() {
                let (parent, cursor) = move_right(cx, page, key, shared);
                passed(&parent);
                let child = parent.child(cursor.slot);
                let is_target = parent.level() == level.above();
                drop(parent);
                if is_target {
                    match latch(child) {
                        target if target.is_live() => {
                            return Some(move_right(cx, target, key, latch));
                        }
                        _ => break,
                    }
                }
                page = shared(child);
            }
            cx.count(Count::DeadPages);
            cx.count(Count::Restarts);
        }
    }

    #[inline]
    pub(super) fn find_leaf<'a, G: Deref<Target = Page<'a, R, L>>>(
        &'a self,
        cx: &'a Context<R>,
        key: Key,
        latch: impl Fn(PageNo) -> G,
        passed: impl FnMut(&Page<'a, R, L>),
    ) -> (G, Cursor) {
        self.descend(cx, key, Level::LEAF, latch, passed).expect("every tree has leaves")
    }
}

impl<R: Runtime, L: Layout, D: Descent> Blink<R, L, D> {
    /// The page of `level` that covers `key`, in X. Starts from the remembered page, and descends
    /// again only if that is no longer a page of that level.
    pub(super) fn find_parent<'m, 'a>(
        &'a self,
        mtr: &'m Mtr<'a, R, L>,
        path: &mut Path,
        key: Key,
        level: Level,
    ) -> (PageX<'m, 'a, R, L>, Cursor) {
        let cx = mtr.cx();
        let latch = |number| mtr.exclusive(number);
        if let Some((number, version)) = path.at(level) {
            let page = latch(number);
            let unchanged = page.version() == version;
            if !unchanged {
                cx.count(Count::StaleParents);
            }
            if unchanged || page.is_live() && page.level() == level {
                return move_right(cx, page, key, latch);
            }
        }
        D::latch_covering(self, mtr, key, level, path)
            .expect("a level that has split has one above")
    }
}
