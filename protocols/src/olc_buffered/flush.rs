//! Emptying a buffer into the tree. Flushes overlap, and end in any order.

use smo_runtime::{Count, Runtime};
use smo_store::{Context, Layout, Page, Result, Slot};

use super::Buffered;
use super::buffers::Turn;
use super::payload::{TAG_SIZE, set_tag, tag_of};
use crate::common::{BufferedWrite, Tag, sort_newest};
use crate::olc::Change;

/// The tag of a row in the tree.
fn stored_tag<R: Runtime, L: Layout>(row: Option<(&Page<'_, R, L>, Slot)>) -> Option<Tag> {
    let (leaf, slot) = row?;
    let mut tag = [0; TAG_SIZE];
    leaf.read(slot, &mut tag);
    Some(tag_of(&tag))
}

impl<R: Runtime, L: Layout> Buffered<R, L> {
    /// If this thread is the first to end `turn`: gives the writers a new buffer, and flushes the old.
    #[cold]
    pub(super) fn replace_and_flush(&self, cx: &Context<R>, turn: Turn) -> Result<()> {
        if !self.buffers.take_ownership(cx, turn) {
            return Ok(());
        }
        let _phase = cx.phase("flush");
        let begin_turn = || self.buffers.begin_turn(cx, turn, &self.version);
        let replaced = begin_turn();
        let items = &mut self.workspaces.of(cx).lock(cx).items;
        self.flush(cx, turn.index(), items)?;
        self.buffers.recycle(cx, turn.index());
        if !replaced {
            // Every buffer was in use, and nobody else can take the one just freed.
            begin_turn();
        }
        self.clear_tombstones(cx, items)
    }

    /// Writes the buffer `index` to the tree. Leaves in `items` the deletes that may now stand
    /// there as tombstones.
    fn flush(&self, cx: &Context<R>, index: usize, items: &mut Vec<BufferedWrite>) -> Result<()> {
        cx.count(Count::BufferFlushes);
        let buffer = &self.buffers.all[index];
        buffer.wait_for_writers(cx);
        let entries = &buffer.entries;
        items.clear();
        items.extend(
            (0..self.buffers.fetch(cx, index))
                .map(|at| BufferedWrite::new(entries.key(at), entries.tag(at), at)),
        );
        cx.settle_writes(items.len());

        // A delete needs a tombstone only while an older put may still arrive. Sorting drops this
        // buffer's own older puts, so a bulk flush need fear only the other buffers'.
        let horizon = if self.bulk { self.horizon(cx, Some(index)) } else { Tag::OLDEST };
        let decide =
            |item: &BufferedWrite, row: Option<(&Page<'_, R, L>, Slot)>, payload: &mut [u8]| {
                if stored_tag(row) > Some(item.tag()) {
                    return Change::Keep;
                }
                if item.tag().is_delete() && item.tag() < horizon {
                    return Change::Remove;
                }
                set_tag(payload, item.tag());
                entries.read_value(cx, item.place, &mut payload[TAG_SIZE..]);
                Change::Put
            };
        if self.bulk {
            sort_newest(cx, items);
        }
        for batch in items.chunks(if self.bulk { usize::MAX } else { 1 }) {
            self.tree.change_all(cx, batch, decide)?;
        }
        items.retain(|item| item.tag().is_delete() && item.tag() >= horizon);
        Ok(())
    }

    /// No buffer, `except` perhaps one, holds or will ever hold a tag below this.
    fn horizon(&self, cx: &Context<R>, except: Option<usize>) -> Tag {
        let next = Tag::lowest_of(self.version.load(cx));
        self.buffers
            .live(cx)
            .filter(|&(index, _)| Some(index) != except)
            .fold(next, |low, (_, floor)| low.min(floor))
    }

    /// Adds `items` to the tombstones, and removes from the tree each one that no older put can follow.
    fn clear_tombstones(&self, cx: &Context<R>, items: &mut Vec<BufferedWrite>) -> Result<()> {
        let horizon = self.horizon(cx, None);
        {
            let mut tombstones = self.tombstones.lock(cx);
            tombstones.append(items);
            items.extend(tombstones.extract_if(.., |item| item.tag() < horizon));
        }
        sort_newest(cx, items);
        let decide = |item: &BufferedWrite, row: Option<(&Page<'_, R, L>, Slot)>, _: &mut [u8]| {
            match stored_tag(row) {
                Some(tag) if tag == item.tag() => Change::Remove,
                _ => Change::Keep,
            }
        };
        self.tree.change_all(cx, items, decide).map(drop)
    }
}
