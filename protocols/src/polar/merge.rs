//! A merge is a split run backwards, through the same legal state in between.

use smo_runtime::Runtime;
use smo_store::{Context, Key, Layout, Level, PageX, Pages, Pointer, Result};

use super::Polar;
use super::descend::couple_down;
use super::split::Link;
use crate::common::{Merge, Pair, Shrink, wants_merge};

/// What came of a merge's second phase.
enum Absorption {
    /// The left page took the records, and may be sparse enough for another merge.
    Done { wants_another: bool },
    /// Inserts got in between the phases, so one page no longer holds both. Nothing was changed.
    NoRoom(Link),
}

impl<R: Runtime, L: Layout> Shrink<R, L> for Polar<R, L> {
    fn merge(&self, cx: &Context<R>, key: Key, level: Level) -> Result<Option<Merge>> {
        let _phase = cx.phase("merge");
        let mut merge = Merge::default();
        let mtr = self.pages.begin(cx);
        let latch = |number| mtr.exclusive(number);
        let Some((mut parent, _)) = couple_down(cx, &self.pages, key, level.above(), latch) else {
            return Ok(None);
        };
        let pair = Pair::around(cx, &self.pages, &parent, key);
        let unposted = pair.and_then(|pair| Self::unpost(&mut parent, latch(pair.left), &pair));
        merge.parent = wants_merge(cx, &self.pages, &parent);
        drop(parent);
        mtr.commit();

        if let Some(right) = unposted {
            match self.absorb(cx, right, level) {
                Absorption::Done { wants_another } => {
                    merge.seam = Some(right.key());
                    merge.again = wants_another;
                }
                // The link is just what a split leaves, so it is posted as a split's would be.
                Absorption::NoRoom(link) => self.post_upwards(cx, Some(link), level)?,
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
    /// if the left page links to a page that is not posted, or has no room for a link.
    fn unpost(
        parent: &mut PageX<'_, '_, R, L>,
        mut left: PageX<'_, '_, R, L>,
        pair: &Pair,
    ) -> Option<Pointer> {
        match left.high_key() {
            Some(fence) if fence == pair.right.key() => {}
            None if left.len() <= left.limits().fenced_capacity => {
                left.set_high_key(Some(pair.right.key()))
            }
            _ => return None,
        }
        parent.remove(pair.slot);
        Some(pair.right)
    }

    /// Phase 2: the page that links to `right` takes its records, if they still fit.
    fn absorb(&self, cx: &Context<R>, right: Pointer, level: Level) -> Absorption {
        let mtr = self.pages.begin(cx);
        let latch = |number| mtr.exclusive(number);
        let (mut left, _) = self.descend(cx, right.key() - 1, level, latch);
        let right_page = latch(right.child());
        if !left.fits_with(&right_page) {
            return Absorption::NoRoom(Link { left: left.number(), pointer: right });
        }
        left.absorb_right(right_page);
        let wants_another = wants_merge(cx, &self.pages, &left);
        drop(left);
        mtr.commit();
        // Every way to the right page was by coupling from a page that no longer leads there, so no
        // thread is in it or on its way.
        self.pages.free(cx, right.child(), level);
        Absorption::Done { wants_another }
    }
}
