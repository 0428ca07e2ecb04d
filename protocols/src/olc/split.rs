//! Splitting: one mtr over a page and its parent. A full parent is split first, in an mtr of its own.

use smo_runtime::{Backoff, Conflict, Count, Runtime};
use smo_store::{
    Context, Error, Fence, Key, Layout, Level, Mtr, PageNo, PageO, PageX, Pointer, Record, Result,
};

use super::Olc;
use crate::common::EmptyPool;

/// Why a write gave up, having changed nothing.
pub(crate) enum Abort {
    Conflict(Conflict),
    /// The page on this level must split first.
    FullParent(Level),
    EmptyPool(EmptyPool),
    Failed(Error),
}

impl From<Conflict> for Abort {
    fn from(conflict: Conflict) -> Self {
        Self::Conflict(conflict)
    }
}

impl From<EmptyPool> for Abort {
    fn from(lack: EmptyPool) -> Self {
        Self::EmptyPool(lack)
    }
}

impl From<Error> for Abort {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl<R: Runtime, L: Layout> Olc<R, L> {
    /// Runs `attempt`, a write at `key`, until it is done. Holds nothing between attempts.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn until_written<T>(
        &self,
        cx: &Context<R>,
        key: Key,
        mut attempt: impl FnMut() -> Result<T, Abort>,
    ) -> Result<T> {
        let mut backoff = Backoff::default();
        loop {
            match attempt() {
                Ok(done) => return Ok(done),
                Err(Abort::Conflict(conflict)) => backoff.after(cx, conflict),
                Err(Abort::FullParent(level)) => self.make_room(cx, key, level)?,
                Err(Abort::EmptyPool(lack)) => self.pages.wait_for(cx, lack)?,
                Err(Abort::Failed(error)) => return Err(error),
            }
        }
    }

    /// Splits a full leaf and puts `row` in. Returns the page that took it.
    #[cold]
    pub(crate) fn split<'m, 'a>(
        &self,
        mtr: &'m Mtr<'a, R, L>,
        parent: Option<PageO<'a, R, L>>,
        mut leaf: PageX<'m, 'a, R, L>,
        row: Record<'_>,
    ) -> Result<PageNo, Abort> {
        let cx = mtr.cx();
        let _phase = cx.phase("split");
        let Some(mut parent) = Self::latch_parent(mtr, parent, row.key)? else {
            return Ok(leaf.raise(self.pages.new_pages(cx, Level::LEAF)??, row, Fence::None));
        };
        let [spare] = self.pages.new_pages(cx, Level::LEAF)??;
        let split = leaf.split(spare, row, Fence::None);
        parent.insert(split.pointer.record());
        Ok(split.home)
    }

    /// Splits the page of `level` that covers `key`, if it is still full. So no split ever cascades
    /// while it holds a page.
    #[cold]
    fn make_room(&self, cx: &Context<R>, key: Key, level: Level) -> Result<()> {
        let _phase = cx.phase("split");
        cx.count(Count::Restarts);
        self.until_written(cx, key, || {
            let mtr = self.pages.begin(cx);
            let (parent, page) = self.descend(cx, key, level, |_, _| {})?;
            let page = page.upgrade(&mtr)?;
            if page.level() != level || page.has_room(page.seek(key)) {
                return Ok(());
            }
            match Self::latch_parent(&mtr, parent, key)? {
                Some(parent) => {
                    let [spare] = self.pages.new_pages(cx, level)??;
                    Self::split_ahead(parent, page, spare, key);
                }
                None => {
                    let mut root = page;
                    let [child, spare] = self.pages.new_pages(cx, level)??;
                    let child = root.push_down(child);
                    Self::split_ahead(root, child, spare, key);
                }
            }
            mtr.commit();
            Ok(())
        })
    }

    /// Splits `page` into `spare` ahead of an insert near `key`, and points `parent` to the new half.
    fn split_ahead(
        mut parent: PageX<'_, '_, R, L>,
        mut page: PageX<'_, '_, R, L>,
        spare: PageNo,
        key: Key,
    ) {
        let cut = page.cut_ahead_of(key);
        page.split_right(spare, cut, Fence::None);
        parent.insert(Pointer::new(cut.separator, spare).record());
    }

    /// Upgrades the parent of a page that is about to split, and makes sure that it has room.
    fn latch_parent<'m, 'a>(
        mtr: &'m Mtr<'a, R, L>,
        parent: Option<PageO<'a, R, L>>,
        key: Key,
    ) -> Result<Option<PageX<'m, 'a, R, L>>, Abort> {
        let Some(parent) = parent else { return Ok(None) };
        let parent = parent.upgrade(mtr)?;
        if parent.has_room(parent.seek(key)) {
            Ok(Some(parent))
        } else {
            Err(Abort::FullParent(parent.level()))
        }
    }
}
