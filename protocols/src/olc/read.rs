//! Reading with no latch. Nothing leaves here before it is validated.

use smo_runtime::Runtime;
use smo_store::{Context, Key, Layout, Level, PageNo};

use super::Olc;
use crate::common::until_valid;
use crate::{Place, Row, Visit};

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
    pub(super) fn read_rows(&self, cx: &Context<R>, mut from: Key, visit: &mut Visit<'_>) {
        cx.with_scratch(self.pages.shape().payload_size(Level::LEAF), |value| {
            until_valid(cx, || {
                let (_, mut leaf) = self.find_leaf(cx, from, |_, _| {})?;
                let mut upcoming = leaf.at_or_after(leaf.seek(from));
                loop {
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
                    // A step right is validated like a step down.
                    let next = leaf.next();
                    leaf.validate()?;
                    let Some(next) = next else { return Ok(()) };
                    let right = self.pages.optimistic(cx, next)?;
                    leaf.validate()?;
                    leaf = right;
                    upcoming = leaf.first();
                }
            })
        });
    }
}
