//! A structure modification: one mtr under index SX, however many levels it reaches.

use smo_runtime::{Count, Runtime};
use smo_store::{Context, Key, Layout, Level, Mtr, PageNo, PageX, Result};

use super::Classic;

/// Proof that the index is held in SX, and that the pages which may change are held or covered.
pub(super) struct Smo<'m, 'a, R: Runtime, L: Layout> {
    pub(super) tree: &'a Classic<R, L>,
    pub(super) mtr: &'m Mtr<'a, R, L>,
}

impl<R: Runtime, L: Layout> Classic<R, L> {
    /// Runs `change` on the leaf that covers `key`. Nothing is let go until it has returned.
    #[cold]
    pub(super) fn modify_tree<'a, T>(
        &'a self,
        cx: &'a Context<R>,
        key: Key,
        change: impl for<'m> FnOnce(Smo<'m, 'a, R, L>, PageX<'m, 'a, R, L>) -> Result<T>,
    ) -> Result<T> {
        let _phase = cx.phase("modify tree");
        if let Some(pool) = self.pages.filled_pool() {
            // The allocator thread needs the root, so wait for it before latching anything.
            pool.reserve(cx, &self.pages, Level::LEAF, 2)?;
            pool.reserve(
                cx,
                &self.pages,
                Level::LEAF.above(),
                usize::from(self.root_level(cx).get()) + 1,
            )?;
        }
        let _index = self.pages.latch().shared_exclusive(cx);
        let mtr = self.pages.begin(cx);
        let leaf = self.latch_for_smo(&mtr, key);
        let changed = change(Smo { tree: self, mtr: &mtr }, leaf);
        mtr.commit();
        changed
    }
}

impl<'m, 'a, R: Runtime, L: Layout> Smo<'m, 'a, R, L> {
    /// Makes sure of space before the first change, since an mtr cannot be undone. This takes the
    /// space latch until commit, unless a pool has given the pages already.
    pub(super) fn reserve(&self) -> Result<()> {
        let height = usize::from(self.tree.root_level(self.mtr.cx()).get()) + 1;
        if self.tree.pages.filled_pool().is_some() { Ok(()) } else { self.mtr.reserve(3 * height) }
    }

    pub(super) fn allocate(&self, level: Level) -> Result<PageNo> {
        let pooled = self.tree.pages.filled_pool().and_then(|pool| pool.take(self.mtr.cx(), level));
        pooled.map_or_else(|| self.mtr.allocate(level), Ok).map(|[page]| page)
    }

    /// The page of `level` that covers `key`. InnoDB remembers no path, so this is one more descent.
    pub(super) fn find(&self, key: Key, level: Level) -> PageX<'m, 'a, R, L> {
        let cx = self.mtr.cx();
        let pages = &self.tree.pages;
        cx.count(Count::Descents);
        let mut page = pages.peek(cx, pages.root());
        while page.level() > level {
            page = pages.peek(cx, page.child_for(key));
        }
        self.mtr.hold_covered(page.number())
    }

    /// Latches a held page's sibling in X until commit. A leaf's siblings are held already. Any other
    /// lies under an ancestor that is held in X, so no descent is in it.
    pub(super) fn hold_sibling(&self, link: Option<PageNo>) -> Option<PageX<'m, 'a, R, L>> {
        link.map(|number| self.mtr.hold_covered(number))
    }

    /// Makes the pointer that covers `key` on `level` lead to `child`.
    pub(super) fn repoint(&self, key: Key, level: Level, child: PageNo) {
        let mut parent = self.find(key, level);
        parent.set_child(parent.seek(key).slot, child);
    }
}
