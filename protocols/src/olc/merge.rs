//! Merging: one mtr over a parent and two of its children.

use smo_runtime::Runtime;
use smo_store::{Context, Key, Layout, Level, Mtr, PageNo, PageX, Pages, Result};

use super::Olc;
use crate::common::until_valid;
use crate::common::{Merge, Pair, Shrink, wants_merge};

impl<R: Runtime, L: Layout> Shrink<R, L> for Olc<R, L> {
    /// The page that goes is freed at once. A reader that comes to it late fails to validate the page
    /// that led it there, and one that is in it already sees its version change.
    fn merge(&self, cx: &Context<R>, key: Key, level: Level) -> Result<Option<Merge>> {
        Ok(until_valid(cx, || {
            let mtr = self.pages.begin(cx);
            let (_, parent) = self.descend(cx, key, level.above(), |_, _| {})?;
            let parent = parent.upgrade(&mtr)?;
            if parent.level() <= level {
                return Ok(None);
            }
            let (merge, gone) = self.merge_children(&mtr, parent, key);
            mtr.commit();
            if let Some(page) = gone {
                self.pages.free(cx, page, level);
            }
            Ok(Some(merge))
        }))
    }

    fn pages(&self) -> &Pages<R, L> {
        &self.pages
    }
}

impl<R: Runtime, L: Layout> Olc<R, L> {
    /// Merges the child of `parent` that covers `key` with a sibling. With the parent held, the
    /// children are waited for, from left to right. Returns also the page that is now out of the tree.
    fn merge_children(
        &self,
        mtr: &Mtr<'_, R, L>,
        mut parent: PageX<'_, '_, R, L>,
        key: Key,
    ) -> (Merge, Option<PageNo>) {
        let cx = mtr.cx();
        let _phase = cx.phase("merge");
        let mut merge = Merge::default();
        let mut gone = None;
        if let Some(pair) = Pair::around(cx, &self.pages, &parent, key) {
            let mut left = mtr.exclusive(pair.left);
            let right = mtr.exclusive(pair.right.child());
            if Pair::can_merge(&left, &right) {
                left.absorb_right(right);
                parent.remove(pair.slot);
                merge.seam = Some(pair.right.key());
                merge.again = wants_merge(cx, &self.pages, &left);
                gone = Some(pair.right.child());
            }
        }
        merge.parent = wants_merge(cx, &self.pages, &parent);
        (merge, gone)
    }
}
