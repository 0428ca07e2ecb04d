//! Writing one row: descend by versions to the leaf's parent, then queue for the leaf.

use smo_runtime::{Class, Conflict, LatchId, Runtime};
use smo_store::{Context, Key, Layout, LeafTurn, Level, Mtr, PageNo, PageO, PageX, Record, Result};

use super::Optiql;
use crate::common::until_valid;
use crate::common::{Shrink, wants_merge};

/// A turn at a page, and the parent that led there, unless that page is the root.
struct Queued<'a, R: Runtime, L: Layout> {
    parent: Option<PageO<'a, R, L>>,
    turn: LeafTurn<'a, R, L>,
}

impl<R: Runtime, L: Layout> Optiql<R, L> {
    /// Returns the row's leaf. The mtr is made after the turn, and so ends before it.
    #[inline(always)]
    pub(super) fn put_row(&self, cx: &Context<R>, key: Key, value: &[u8]) -> Result<PageNo> {
        let row = Record::new(key, value);
        self.tree.until_written(cx, key, || {
            let queued = self.queue(cx, key)?;
            let mtr = self.tree.pages.begin(cx);
            let mut leaf = queued.latch(&mtr)?;
            if leaf.try_put(leaf.seek(key), row) {
                return Ok(leaf.number());
            }
            self.tree.split(&mtr, queued.parent, leaf, row)
        })
    }

    /// Any merge follows in an mtr of its own, outside the queue.
    pub(super) fn delete_row(&self, cx: &Context<R>, key: Key) -> Result<()> {
        let sparse = until_valid(cx, || {
            let queued = self.queue(cx, key)?;
            let mtr = self.tree.pages.begin(cx);
            let mut leaf = queued.latch(&mtr)?;
            let cursor = leaf.seek(key);
            if cursor.found {
                leaf.remove(cursor.slot);
            }
            Ok(cursor.found && wants_merge(cx, &self.tree.pages, &leaf))
        });
        if sparse { self.tree.shrink(cx, key, Level::LEAF) } else { Ok(()) }
    }

    /// Waits for a turn at the page that was the leaf of `key`, without reading its version.
    #[inline(always)]
    fn queue<'a>(&'a self, cx: &'a Context<R>, key: Key) -> Result<Queued<'a, R, L>, Conflict> {
        let pages = &*self.tree.pages;
        let (_, page) = self.tree.descend(cx, key, Level::LEAF.above(), |_, _| {})?;
        // A level that was torn fails a later check: the parent's, or that the root is a leaf.
        let parent = Some(page).filter(|page| !page.is_leaf());
        let number = parent.as_ref().map_or(pages.root(), |parent| parent.child_for(key));
        parent.as_ref().map_or(Ok(()), PageO::validate)?;
        Ok(Queued { parent, turn: LeafTurn::wait(pages, cx, &self.places, number) })
    }
}

impl<'a, R: Runtime, L: Layout> Queued<'a, R, L> {
    /// Latches the page, if it is still the key's leaf.
    #[inline(always)]
    fn latch<'m>(&self, mtr: &'m Mtr<'a, R, L>) -> Result<PageX<'m, 'a, R, L>, Conflict> {
        let leaf = self.turn.latch(mtr);
        match &self.parent {
            Some(parent) => parent.validate()?,
            None if leaf.is_leaf() => {}
            None => return Err(Conflict::at(LatchId::new(Class::Root, leaf.number().get()))),
        }
        Ok(leaf)
    }
}
