//! Writing one row: descend with no latch, and upgrade only the pages that change.

use smo_runtime::Runtime;
use smo_store::{Context, Key, Layout, Level, PageNo, Record, Result};

use super::Olc;
use crate::common::until_valid;
use crate::common::{Shrink, wants_merge};

impl<R: Runtime, L: Layout> Olc<R, L> {
    /// Latches the leaf alone, and its parent too if it must split. Returns the row's leaf.
    #[inline(always)]
    pub(super) fn put_row(&self, cx: &Context<R>, key: Key, value: &[u8]) -> Result<PageNo> {
        let row = Record::new(key, value);
        self.until_written(cx, key, || {
            let mtr = self.pages.begin(cx);
            let (parent, leaf) = self.find_leaf(cx, key, |_, _| {})?;
            let mut leaf = leaf.upgrade(&mtr)?;
            if leaf.try_put(leaf.seek(key), row) {
                return Ok(leaf.number());
            }
            let home = self.split(&mtr, parent, leaf, row)?;
            mtr.commit();
            Ok(home)
        })
    }

    /// Latches nothing if there is no such row. Any merge follows in an mtr of its own.
    #[inline(always)]
    pub(super) fn delete_row(&self, cx: &Context<R>, key: Key) -> Result<()> {
        let sparse = until_valid(cx, || {
            let mtr = self.pages.begin(cx);
            let (_, leaf) = self.find_leaf(cx, key, |_, _| {})?;
            let cursor = leaf.seek(key);
            if !cursor.found {
                return leaf.validate().map(|()| false);
            }
            let mut leaf = leaf.upgrade(&mtr)?;
            leaf.remove(cursor.slot);
            let sparse = wants_merge(cx, &self.pages, &leaf);
            drop(leaf);
            mtr.commit();
            Ok(sparse)
        });
        if sparse { self.shrink(cx, key, Level::LEAF) } else { Ok(()) }
    }
}
