//! Reading with no latch. Nothing leaves here before it is validated.

use smo_runtime::Runtime;
use smo_store::{Context, Key, Layout, Level, PageNo};

use super::BlinkOlc;
use super::descend::{Detour, Search};
use crate::common::until_valid;
use crate::{Place, Row, Visit};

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
    pub(super) fn read_rows(&self, cx: &Context<R>, mut from: Key, visit: &mut Visit<'_>) {
        let mut search = Search::new(cx, &self.tree.pages);
        cx.with_scratch(self.tree.pages.shape().payload_size(Level::LEAF), |value| {
            until_valid(cx, || {
                loop {
                    let leaf = search.leaf(from)?;
                    let cursor = leaf.seek(from);
                    let detour = Detour::at(&leaf, cursor);
                    let mut upcoming = leaf.at_or_after(cursor).filter(|_| detour.is_none());
                    while let Some(slot) = upcoming {
                        let key = leaf.key(slot);
                        leaf.read(slot, value);
                        upcoming = leaf.after(slot);
                        leaf.validate()?;
                        if visit(Row::new(key, value, Place::Leaf(leaf.number()))).is_break()
                            || key == Key::MAX
                        {
                            return Ok(());
                        }
                        from = key + 1;
                    }
                    let next = leaf.next();
                    leaf.validate()?;
                    if !search.take(detour) {
                        let Some(next) = next else { return Ok(()) };
                        search.at = next;
                    }
                }
            })
        });
    }
}
