//! Going down by versions, one page at a time. A conflict costs one page's read, not the descent.

use smo_runtime::{Conflict, Count, Runtime};
use smo_store::{Context, Cursor, Key, Layout, Level, Mtr, Page, PageNo, PageO, PageX, Pages};

use crate::blink::{Blink, Descent, Path};
use crate::common::until_valid;

/// Where a search must go from a page that does not cover its key.
#[derive(Clone, Copy)]
pub(super) enum Detour {
    Right(PageNo),
    /// The page was merged away.
    Root,
}

impl Detour {
    /// None if `page` covers the key that `cursor` was found by.
    #[inline(always)]
    pub(super) fn at<R: Runtime, L: Layout>(page: &Page<'_, R, L>, cursor: Cursor) -> Option<Self> {
        if !page.is_live() {
            return Some(Self::Root);
        }
        // Only a torn page has a high key and no right sibling, and it will not validate.
        cursor.beyond.then(|| page.next().map_or(Self::Root, Self::Right))
    }
}

/// A search that can be taken up where it left off, for as long as its operation lasts.
pub(super) struct Search<'a, R: Runtime, L: Layout> {
    cx: &'a Context<R>,
    pages: &'a Pages<R, L>,
    /// The page that it reads next.
    pub(super) at: PageNo,
}

impl<'a, R: Runtime, L: Layout> Search<'a, R, L> {
    #[inline(always)]
    pub(super) fn new(cx: &'a Context<R>, pages: &'a Pages<R, L>) -> Self {
        cx.count(Count::Descents);
        Self { cx, pages, at: pages.root() }
    }

    /// Begins to read a leaf that covers `key`, or that has a [`Detour`] for it.
    #[inline(always)]
    pub(super) fn leaf(&mut self, key: Key) -> Result<PageO<'a, R, L>, Conflict> {
        self.descend(key, Level::LEAF, |_, _| Ok(()))
    }

    /// The same for any level, or for a root that is below it. Shows `passed` each page on the way.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn descend(
        &mut self,
        key: Key,
        level: Level,
        mut passed: impl FnMut(&PageO<'a, R, L>, Cursor) -> Result<(), Conflict>,
    ) -> Result<PageO<'a, R, L>, Conflict> {
        loop {
            let page = self.pages.optimistic(self.cx, self.at)?;
            if page.level() <= level {
                return Ok(page);
            }
            let cursor = page.seek(key);
            passed(&page, cursor)?;
            let detour = Detour::at(&page, cursor);
            let child = page.child(cursor.slot);
            page.validate()?;
            self.at = detour.map_or(child, |detour| Self::follow(self.cx, self.pages, detour));
        }
    }

    /// The same page, latched in X.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn latch<'m>(
        &mut self,
        mtr: &'m Mtr<'a, R, L>,
        key: Key,
        level: Level,
    ) -> Result<PageX<'m, 'a, R, L>, Conflict> {
        self.descend(key, level, |_, _| Ok(()))?.upgrade(mtr)
    }

    /// Takes a detour that was read from a latched or validated page. Says whether there was one.
    #[inline(always)]
    pub(super) fn take(&mut self, detour: Option<Detour>) -> bool {
        detour.map(|detour| self.at = Self::follow(self.cx, self.pages, detour)).is_some()
    }

    #[cold]
    fn follow(cx: &Context<R>, pages: &Pages<R, L>, detour: Detour) -> PageNo {
        match detour {
            Detour::Right(next) => {
                cx.count(Count::RightMoves);
                next
            }
            Detour::Root => {
                cx.count(Count::DeadPages);
                cx.count(Count::Restarts);
                Search::new(cx, pages).at
            }
        }
    }
}

/// The descent of `blink`'s posts and merges here. It costs so little that no path is remembered.
pub(super) enum Optimistic {}

impl Descent for Optimistic {
    fn latch_covering<'m, 'a, R: Runtime, L: Layout>(
        tree: &'a Blink<R, L, Self>,
        mtr: &'m Mtr<'a, R, L>,
        key: Key,
        level: Level,
        _: &mut Path,
    ) -> Option<(PageX<'m, 'a, R, L>, Cursor)> {
        let mut search = Search::new(mtr.cx(), &tree.pages);
        until_valid(mtr.cx(), || {
            loop {
                let page = search.latch(mtr, key, level)?;
                let cursor = page.seek(key);
                if !search.take(Detour::at(&page, cursor)) {
                    return Ok((page.level() == level).then_some((page, cursor)));
                }
            }
        })
    }
}
