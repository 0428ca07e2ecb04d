//! Writing straight to the tree: `olc`'s write, but the mode is read again once the leaf is latched.
//!
//! The ring may open while a write is on its way down. Were that write to land after a buffered one
//! that is flushed and still in the ring, readers would see the two in both orders.

use smo_runtime::Runtime;
use smo_store::{Context, Key, Layout, Level, Record, Result};

use super::Adaptive;
use crate::Place;
use crate::common::until_valid;
use crate::common::{Shrink, wants_merge};

/// What came of a direct write.
pub(super) enum Direct<T> {
    Done(T),
    /// The ring has opened, so nothing was changed.
    CalledOff,
}

impl<R: Runtime, L: Layout> Adaptive<R, L> {
    /// Also scores the put by whether it had to wait, which is what opens the ring.
    #[inline(always)]
    pub(super) fn put_direct(
        &self,
        cx: &Context<R>,
        key: Key,
        value: &[u8],
    ) -> Result<Direct<Place>> {
        let row = Record::new(key, value);
        let waits_before = cx.waits();
        let put = self.tree.until_written(cx, key, || {
            let mtr = self.tree.pages.begin(cx);
            let (parent, leaf) = self.tree.find_leaf(cx, key, |_, _| {})?;
            let mut leaf = leaf.upgrade(&mtr)?;
            if !self.switch.mode(cx).is_direct() {
                return Ok(Direct::CalledOff);
            }
            if leaf.try_put(leaf.seek(key), row) {
                return Ok(Direct::Done(leaf.number()));
            }
            let home = self.tree.split(&mtr, parent, leaf, row)?;
            mtr.commit();
            Ok(Direct::Done(home))
        })?;
        let Direct::Done(home) = put else { return Ok(Direct::CalledOff) };
        self.switch.score_put(cx, key, cx.waits() != waits_before, || self.ring.open(cx));
        Ok(Direct::Done(Place::Leaf(home)))
    }

    #[inline(always)]
    pub(super) fn delete_direct(&self, cx: &Context<R>, key: Key) -> Result<Direct<Place>> {
        let deleted = until_valid(cx, || {
            let mtr = self.tree.pages.begin(cx);
            let (_, leaf) = self.tree.find_leaf(cx, key, |_, _| {})?;
            let cursor = leaf.seek(key);
            if !cursor.found {
                return leaf.validate().map(|()| Direct::Done(false));
            }
            let mut leaf = leaf.upgrade(&mtr)?;
            if !self.switch.mode(cx).is_direct() {
                return Ok(Direct::CalledOff);
            }
            leaf.remove(cursor.slot);
            let sparse = wants_merge(cx, &self.tree.pages, &leaf);
            drop(leaf);
            mtr.commit();
            Ok(Direct::Done(sparse))
        });
        let Direct::Done(sparse) = deleted else { return Ok(Direct::CalledOff) };
        if sparse {
            self.tree.shrink(cx, key, Level::LEAF)?;
        }
        Ok(Direct::Done(Place::Unknown))
    }
}
