//! Writing one row: at its leaf, or through a desk if that leaf is hot.

use smo_runtime::{Backoff, Class, Conflict, Runtime};
use smo_store::{Context, Cursor, Key, Layout, Level, PageNo, PageX, Record, Result};

use super::BlinkOlc;
use super::descend::{Detour, Search};
use super::span::Span;
use crate::blink::Path;
use crate::common::{Shrink, wants_merge};

/// A writer that has lost its leaf to others this often opens a desk.
const LOSSES: u32 = 2;

/// What a write leaves to do.
pub(super) enum Sequel<'v> {
    Nothing,
    /// The row is not in yet.
    Split(Record<'v>),
    Merge,
}

impl<R: Runtime, L: Layout> BlinkOlc<R, L> {
    /// A put of `value`, or a delete. Returns the key's leaf.
    #[inline(always)]
    pub(super) fn write(&self, cx: &Context<R>, key: Key, value: Option<&[u8]>) -> Result<PageNo> {
        let mut search = None;
        let mut backoff = Backoff::default();
        let mut losses = 0;
        loop {
            if let Some(board) = &self.board
                && let Some(desk) = board.find(cx, key)
                && let Some(home) = self.write_at_desk(cx, board, desk, key, value)?
            {
                return Ok(home);
            }
            let search = search.get_or_insert_with(|| Search::new(cx, &self.tree.pages));
            let mtr = self.tree.pages.begin(cx);
            let mut leaf = match search.latch(&mtr, key, Level::LEAF) {
                Ok(leaf) => leaf,
                Err(conflict) => {
                    losses = self.note_loss(cx, key, conflict, losses);
                    backoff.after(cx, conflict);
                    continue;
                }
            };
            let cursor = leaf.seek(key);
            if search.take(Detour::at(&leaf, cursor)) {
                continue;
            }
            let home = leaf.number();
            match self.change(cx, &mut leaf, cursor, key, value) {
                Sequel::Nothing => return Ok(home),
                Sequel::Merge => {
                    drop(leaf);
                    mtr.commit();
                    return self.tree.shrink(cx, key, Level::LEAF).map(|()| home);
                }
                Sequel::Split(row) => {
                    let attempt = self.tree.split(cx, leaf, row)?;
                    mtr.commit();
                    if let Some(home) = self.tree.conclude(cx, attempt, &mut Path::default())? {
                        return Ok(home);
                    }
                }
            }
        }
    }

    /// Puts `value` at `cursor` if it fits, or deletes the row there.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn change<'v>(
        &self,
        cx: &Context<R>,
        leaf: &mut PageX<'_, '_, R, L>,
        cursor: Cursor,
        key: Key,
        value: Option<&'v [u8]>,
    ) -> Sequel<'v> {
        match value.map(|value| Record::new(key, value)) {
            Some(row) if leaf.try_put(cursor, row) => Sequel::Nothing,
            Some(row) => Sequel::Split(row),
            None if cursor.found => {
                leaf.remove(cursor.slot);
                if wants_merge(cx, &self.tree.pages, leaf) {
                    Sequel::Merge
                } else {
                    Sequel::Nothing
                }
            }
            None => Sequel::Nothing,
        }
    }

    /// Adds a conflict to a write's `losses`, and opens a desk once they show a crowd.
    #[cold]
    fn note_loss(&self, cx: &Context<R>, key: Key, conflict: Conflict, losses: u32) -> u32 {
        let losses = losses + u32::from(conflict.latch.class != Class::Inner);
        match &self.board {
            Some(board) if losses == LOSSES => {
                board.open(cx, key, || Span::of(cx, &self.tree.pages, key).keys);
                0
            }
            _ => losses % LOSSES,
        }
    }
}
