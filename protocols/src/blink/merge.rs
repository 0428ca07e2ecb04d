//! Merging under index S, alongside splits.

use smo_runtime::Runtime;
use smo_store::{Context, Key, Layout, Level, Mtr, PageNo, PageX, Pages, Result};

use super::{Blink, Descent, Path};
use crate::common::{Merge, Pair, Shrink, wants_merge};

impl<R: Runtime, L: Layout, D: Descent> Shrink<R, L> for Blink<R, L, D> {
    /// One mtr, which takes the parent and then its children from left to right, as a post does.
    fn merge(&self, cx: &Context<R>, key: Key, level: Level) -> Result<Option<Merge>> {
        let mtr = self.pages.begin(cx);
        let path = &mut Path::default();
        let Some((parent, _)) = D::latch_covering(self, &mtr, key, level.above(), path) else {
            return Ok(None);
        };
        let (merge, gone) = merge_under(&mtr, &self.pages, parent, key);
        mtr.commit();
        if let Some(page) = gone {
            self.release(cx, page, level);
        }
        Ok(Some(merge))
    }

    fn pages(&self) -> &Pages<R, L> {
        &self.pages
    }

    /// A descent may have read the page's number and not yet latched it. It must find the page dead,
    /// not reused, so the allocator thread frees it only once every such operation has ended.
    fn release(&self, cx: &Context<R>, page: PageNo, level: Level) {
        self.pages.pool.retire(cx, &self.pages, page, level);
    }
}

/// Merges the child of `parent` that covers `key` with a sibling, in the mtr that holds `parent`.
/// Latches the left page, the right page and the page after it, in that order. Returns also the page
/// that is now out of the tree.
pub fn merge_under<R: Runtime, L: Layout>(
    mtr: &Mtr<'_, R, L>,
    pages: &Pages<R, L>,
    mut parent: PageX<'_, '_, R, L>,
    key: Key,
) -> (Merge, Option<PageNo>) {
    let cx = mtr.cx();
    let _phase = cx.phase("merge");
    let mut merge = Merge::default();
    let mut gone = None;
    if let Some(pair) = Pair::around(cx, pages, &parent, key) {
        let mut left = mtr.exclusive(pair.left);
        let right = mtr.exclusive(pair.right.child());
        // A flagged page must stay, since the thread that posts its split comes back to it by number.
        if Pair::can_merge(&left, &right) && !right.split_is_incomplete() {
            left.absorb_right(right);
            parent.remove(pair.slot);
            merge.seam = Some(pair.right.key());
            merge.again = wants_merge(cx, pages, &left);
            gone = Some(pair.right.child());
        }
    }
    merge.parent = wants_merge(cx, pages, &parent);
    (merge, gone)
}
