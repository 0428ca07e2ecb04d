//! Reading with no latch. Nothing leaves here before it is validated.

use smo_runtime::Runtime;
use smo_store::{Context, Key, Layout, PageNo};

use super::Olc;
use crate::Visit;
use crate::common::{Scan, until_valid};

impl<R: Runtime, L: Layout> Olc<R, L> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn read_row(&self, cx: &Context<R>, key: Key, value: &mut [u8]) -> Option<PageNo> {
        until_valid(cx, || {
            let (_, leaf) = self.find_leaf(cx, key, |_, _| {})?;
            let found = leaf.get(leaf.seek(key), value);
            leaf.validate().map(|()| found)
        })
    }

    /// After a conflict, descends again to the key after the last one visited. No page is latched
    /// while `visit` runs.
    pub(super) fn read_rows(&self, cx: &Context<R>, from: Key, visit: &mut Visit<'_>) {
        Scan::with(cx, &self.pages, from, visit, |scan| {
            until_valid(cx, || {
                let (_, mut leaf) = self.find_leaf(cx, scan.from, |_, _| {})?;
                let mut upcoming = leaf.at_or_after(leaf.seek(scan.from));
                while scan.visit_leaf(&leaf, upcoming)?.is_continue() {
                    // A step right is validated like a step down.
                    let next = leaf.next();
                    leaf.validate()?;
                    let Some(next) = next else { break };
                    let right = self.pages.optimistic(cx, next)?;
                    leaf.validate()?;
                    leaf = right;
                    upcoming = leaf.first();
                }
                Ok(())
            })
        });
    }
}
