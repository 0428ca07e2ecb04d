//! A merge is a split run backwards, through the same legal state in between.

use smo_runtime::Runtime;
use smo_store::{Context, Key, Layout, Level, PageX, Pages, Pointer, Result};

use super::Polar;
use super::descend::couple_down;
use crate::common::{Merge, Pair, Shrink, wants_merge};

impl<R: Runtime, L: Layout> Shrink<R, L> for Polar<R, L> {
    fn merge(&self, cx: &Context<R>, key: Key, level: Level) -> Result<Option<Merge>> {
        let _phase = cx.phase("merge");
        let mut merge = Merge::default();
        let unposted = {
            let mtr = self.pages.begin(cx);
            let latch = |number| mtr.exclusive(number);
            let Some((mut parent, _)) = couple_down(cx, &self.pages, key, level.above(), latch)
            else {
                return Ok(None);
            };
            let pair = Pair::around(cx, &self.pages, &parent, key);
            let unposted = pair.and_then(|pair| Self::unpost(&mut parent, latch(pair.left), &pair));
            merge.parent = wants_merge(cx, &self.pages, &parent);
            unposted
        };
        if let Some(right) = unposted {
            match self.absorb(cx, right, level) {
                Some(again) => (merge.seam, merge.again) = (Some(right.key()), again),
                // Inserts got in between the phases. The link is a split's now, and ends as one.
                None => self.post_upwards(cx, Some(right), level)?,
            }
        }
        Ok(Some(merge))
    }

    fn pages(&self) -> &Pages<R, L> {
        &self.pages
    }
}

impl<R: Runtime, L: Layout> Polar<R, L> {
    /// Phase 1: links the left page to the right one, and removes the right one's pointer. Does nothing
    /// if the left page has a link already, or no room for one.
    fn unpost(
        parent: &mut PageX<'_, '_, R, L>,
        mut left: PageX<'_, '_, R, L>,
        pair: &Pair,
    ) -> Option<Pointer> {
        if left.high_key().is_some() || left.len() > left.limits().fenced_capacity {
            return None;
        }
        left.set_high_key(Some(pair.right.key()));
        parent.remove(pair.slot);
        Some(pair.right)
    }

    /// Phase 2: the page that links to `right` takes its records, if they still fit. Says whether that
    /// page wants another merge.
    fn absorb(&self, cx: &Context<R>, right: Pointer, level: Level) -> Option<bool> {
        let again = {
            let mtr = self.pages.begin(cx);
            let (mut left, _) =
                self.descend(cx, right.key() - 1, level, |number| mtr.exclusive(number));
            let right = mtr.exclusive(right.child());
            if !left.fits_with(&right) {
                return None;
            }
            left.absorb_right(right);
            wants_merge(cx, &self.pages, &left)
        };
        // Every way to it was by coupling from a page that no longer leads there.
        self.pages.free(cx, right.child(), level);
        Some(again)
    }
}
