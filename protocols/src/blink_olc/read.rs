//! Reading with no latch. Nothing leaves here before it is validated.

use smo_runtime::Runtime;
use smo_store::{Context, Key, Layout, PageNo};

use super::BlinkOlc;
use super::descend::{Detour, Search};
use crate::Visit;
use crate::common::{Scan, until_valid};

impl<R: Runtime, L: Layout> BlinkOlc<R, L> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn read_row(&self, cx: &Context<R>, key: Key, value: &mut [u8]) -> Option<PageNo> {
        let mut search = Search::new(cx, &self.tree.pages);
        until_valid(cx, || {
            loop {
                let leaf = search.leaf(key)?;
                let cursor = leaf.seek(key);
                let detour = Detour::at(&leaf, cursor);
                let found = leaf.get(cursor, value);
                leaf.validate()?;
                if !search.take(detour) {
                    return Ok(found);
                }
            }
        })
    }

    /// After a conflict, reads the same leaf again from the key after the last one visited. No page is
    /// latched while `visit` runs.
    pub(super) fn read_rows(&self, cx: &Context<R>, from: Key, visit: &mut Visit<'_>) {
        let mut search = Search::new(cx, &self.tree.pages);
        Scan::with(cx, &self.tree.pages, from, visit, |scan| {
            until_valid(cx, || {
                // A right sibling's lowest bound never changes, so all its rows are still to come.
                let mut has_stepped = false;
                loop {
                    let leaf = search.leaf(scan.from)?;
                    let (detour, upcoming) = if has_stepped && leaf.is_live() {
                        (None, leaf.first())
                    } else {
                        let cursor = leaf.seek(scan.from);
                        (Detour::at(&leaf, cursor), leaf.at_or_after(cursor))
                    };
                    if detour.is_none() && scan.visit_leaf(&leaf, upcoming)?.is_break() {
                        return Ok(());
                    }
                    let next = leaf.next();
                    leaf.validate()?;
                    has_stepped = !search.take(detour);
                    if has_stepped {
                        let Some(next) = next else { return Ok(()) };
                        search.at = next;
                    }
                }
            })
        });
    }
}
