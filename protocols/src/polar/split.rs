//! A split's phases, each an mtr of its own.

use smo_runtime::{Count, Runtime};
use smo_store::{Context, Fence, Key, Layout, Level, PageNo, PageX, Pointer, Record, Result};

use super::Polar;
use crate::common::{EmptyPool, move_right, pages_of_level};

/// A page that links to its right sibling, and the pointer that the parent still lacks.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub(super) left: PageNo,
    pub(super) pointer: Pointer,
}

impl<R: Runtime, L: Layout> Polar<R, L> {
    /// Phase 1: splits a full page, and links it to the new one by a fence key. Returns the page that
    /// took `record`, and the link still to be posted. A root has no parent to wait for, and gains
    /// a level in this one step.
    #[cold]
    pub(super) fn split(
        &self,
        cx: &Context<R>,
        mut page: PageX<'_, '_, R, L>,
        record: Record<'_>,
    ) -> Result<Result<(PageNo, Option<Link>), EmptyPool>> {
        let _phase = cx.phase("split");
        if page.is_root() {
            let spares = self.pages.new_pages(cx, page.level())?;
            return Ok(spares.map(|spares| (page.raise(spares, record, Fence::None), None)));
        }
        Ok(self.pages.new_pages(cx, page.level())?.map(|[spare]| {
            let split = page.split(spare, record, Fence::HighKey);
            (split.home, Some(Link { left: page.number(), pointer: split.pointer }))
        }))
    }

    /// Posts a link on `level`, and each split that this causes. Holds nothing on entry.
    pub(super) fn post_upwards(
        &self,
        cx: &Context<R>,
        mut unposted: Option<Link>,
        mut level: Level,
    ) -> Result<()> {
        while let Some(link) = unposted {
            match self.post(cx, link, level.above())? {
                Ok(next) => (unposted, level) = (next, level.above()),
                Err(lack) => self.pages.wait_for(cx, lack)?,
            }
        }
        Ok(())
    }

    /// Phase 2, on the parent's `level`, and then any phase 3. Returns the parent's own link, if it
    /// had to split.
    fn post(
        &self,
        cx: &Context<R>,
        link: Link,
        level: Level,
    ) -> Result<Result<Option<Link>, EmptyPool>> {
        let _phase = cx.phase("post");
        let pointer = link.pointer;
        let mtr = self.pages.begin(cx);
        let (predecessor, posted) = {
            // By key, since the page that split may itself have no pointer yet.
            let (mut parent, cursor) =
                self.descend(cx, pointer.key(), level, |number| mtr.exclusive(number));
            let predecessor = parent.child(cursor.slot);
            let posted = match parent.try_put(cursor, pointer.record()) {
                true => Ok(None),
                false => self.split(cx, parent, pointer.record())?.map(|(_, link)| link),
            };
            (predecessor, posted)
        };
        if posted.is_ok() && predecessor != link.left {
            cx.count(Count::OverlappingSplits);
        }
        if self.drops_links && posted.is_ok() {
            // Descents that are awake may pass again, but no other post or merge may until the link is gone.
            let _parent = mtr.commit_and_share_briefly();
            self.drop_link(cx, predecessor, pointer.key());
        }
        Ok(posted)
    }

    /// Phase 3: removes the link whose fence key is `fence`, now that the parent has it.
    ///
    /// A descent that passed the parent earlier may still need the link. It came in at `predecessor`
    /// or later, and coupling in X from there cannot overtake it.
    fn drop_link(&self, cx: &Context<R>, predecessor: PageNo, fence: Key) {
        let _phase = cx.phase("drop link");
        let mtr = self.pages.begin(cx);
        let latch = |number| mtr.exclusive(number);
        let (mut page, _) = move_right(cx, latch(predecessor), fence - 1, latch);
        page.set_high_key(None);
        drop(page);
        mtr.commit();
    }

    /// Recovery: takes every link through the phases that it lacks. That also undoes a merge that had
    /// only begun. Upper levels go first, so that each post finds a whole tree above it.
    pub(super) fn finish_links(&self, cx: &Context<R>) -> Result<u64> {
        let mut finished = 0;
        let root_level = self.pages.peek(cx, self.pages.root()).level();
        for level in (0..root_level.get()).rev().map(Level::new) {
            let links = pages_of_level(cx, &self.pages, level).filter_map(|page| {
                Some((page.number(), Pointer::new(page.high_key()?, page.next()?)))
            });
            for (left, pointer) in links.collect::<Vec<_>>() {
                let shared = |number| self.pages.shared(cx, number);
                let (_, cursor) = self.descend(cx, pointer.key(), level.above(), shared);
                match cursor.found {
                    true if !self.drops_links => continue,
                    true => self.drop_link(cx, left, pointer.key()),
                    false => self.post_upwards(cx, Some(Link { left, pointer }), level)?,
                }
                finished += 1;
            }
        }
        Ok(finished)
    }
}
