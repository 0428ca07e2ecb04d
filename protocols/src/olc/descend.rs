//! Going down by versions.

use smo_runtime::{Conflict, Count, Runtime};
use smo_store::{Context, Key, Layout, Level, Page, PageO, Slot};

use super::Olc;

/// A page and its parent, unless it is the root. When the page's read began, the parent led to it.
pub(crate) type WithParent<'a, R, L> = (Option<PageO<'a, R, L>>, PageO<'a, R, L>);

impl<R: Runtime, L: Layout> Olc<R, L> {
    /// The page of `level` that covers `key`, or the root if the tree has no such level. Writes
    /// nothing. Shows `passed` each pointer that it follows, before that is validated.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn descend<'a>(
        &'a self,
        cx: &'a Context<R>,
        key: Key,
        level: Level,
        mut passed: impl FnMut(&Page<'a, R, L>, Slot),
    ) -> Result<WithParent<'a, R, L>, Conflict> {
        cx.count(Count::Descents);
        let mut parent = None;
        let mut page = self.pages.optimistic(cx, self.pages.root())?;
        while page.level() > level {
            let slot = page.seek(key).slot;
            passed(&page, slot);
            let number = page.child(slot);
            // The first check shows that the number was not torn, and so is a page at all. The second
            // shows that the child had not split, or been freed, by the time its version was read.
            page.validate()?;
            let child = self.pages.optimistic(cx, number)?;
            page.validate()?;
            parent = Some(std::mem::replace(&mut page, child));
        }
        Ok((parent, page))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn find_leaf<'a>(
        &'a self,
        cx: &'a Context<R>,
        key: Key,
        passed: impl FnMut(&Page<'a, R, L>, Slot),
    ) -> Result<WithParent<'a, R, L>, Conflict> {
        self.descend(cx, key, Level::LEAF, passed)
    }
}
