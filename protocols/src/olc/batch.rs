//! Many writes with one descent a leaf: how the buffered protocols reach the tree.

use smo_runtime::Runtime;
use smo_store::{Context, Layout, Level, Page, Record, Result, Slot};

use super::Olc;
use super::split::Abort;
use crate::common::{BufferedWrite, Shrink, wants_merge};

/// A leaf is let go after this many writes. Another's split may be waiting for that leaf with the
/// parent latched, and every writer then waits for the parent.
const MOST_PER_HOLD: usize = 32;

/// What to do to one row.
pub(crate) enum Change {
    Keep,
    /// Put the payload that was just written to the buffer.
    Put,
    Remove,
}

impl<R: Runtime, L: Layout> Olc<R, L> {
    /// Makes a change for each of `items`, whose keys ascend. Returns how many descents that took.
    ///
    /// `decide` runs with the leaf latched. It is given the row if there is one, and a buffer for the
    /// new payload. It runs again for an item that needs a split.
    #[inline]
    pub(crate) fn change_all(
        &self,
        cx: &Context<R>,
        mut items: &[BufferedWrite],
        mut decide: impl FnMut(&BufferedWrite, Option<(&Page<'_, R, L>, Slot)>, &mut [u8]) -> Change,
    ) -> Result<usize> {
        cx.with_scratch(self.pages.shape().payload_size(Level::LEAF), |payload| {
            let mut descents = 0;
            while let Some(first) = items.first() {
                let batch = &items[..items.len().min(MOST_PER_HOLD)];
                let (done, sparse) = self.until_written(cx, first.key, || {
                    self.change_leaf(cx, batch, payload, &mut decide)
                })?;
                if sparse {
                    self.shrink(cx, first.key, Level::LEAF)?;
                }
                items = &items[done..];
                descents += 1;
            }
            Ok(descents)
        })
    }

    /// Makes the changes that fall in the first item's leaf. Returns how many those were, and whether
    /// the leaf wants a merge.
    #[inline]
    fn change_leaf(
        &self,
        cx: &Context<R>,
        items: &[BufferedWrite],
        payload: &mut [u8],
        decide: &mut impl FnMut(&BufferedWrite, Option<(&Page<'_, R, L>, Slot)>, &mut [u8]) -> Change,
    ) -> Result<(usize, bool), Abort> {
        let mtr = self.pages.begin(cx);
        // The nearest separator to the right of the path is where the leaf's range ends.
        let mut end = None;
        let (parent, leaf) = self.find_leaf(cx, items[0].key, |page, slot| {
            end = page.after(slot).map(|next| page.key(next)).or(end);
        })?;
        let mut leaf = leaf.upgrade(&mtr)?;
        let mut done = 0;
        let mut removed = false;
        for item in items.iter().take_while(|item| end.is_none_or(|end| item.key < end)) {
            let cursor = leaf.seek_ascending(item.key);
            let change = decide(item, cursor.found.then_some((&leaf, cursor.slot)), payload);
            let row = Record::new(item.key, payload);
            match change {
                Change::Put if leaf.try_put(cursor, row) => {}
                // A split that gives up must have changed nothing, so it needs an mtr of its own.
                Change::Put if done > 0 => break,
                Change::Put => return self.split(&mtr, parent, leaf, row).map(|_| (1, false)),
                Change::Remove if cursor.found => {
                    leaf.remove(cursor.slot);
                    removed = true;
                }
                Change::Remove | Change::Keep => {}
            }
            done += 1;
        }
        let sparse = removed && wants_merge(cx, &self.pages, &leaf);
        drop(leaf);
        mtr.commit();
        Ok((done, sparse))
    }
}
