//! Emptying a buffer into the tree. Flushes overlap, and end in any order.

use smo_runtime::{Count, Runtime};
use smo_store::{Context, Layout, Page, Result, Slot};

use super::Buffered;
use super::buffers::Turn;
use super::payload::{TAG_SIZE, set_tag, tag_of};
use crate::common::{BufferedWrite, Tag, sort_newest, sort_newest_noting};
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

        // A delete needs a tombstone while an older write of its key is in any live buffer. In another
        // buffer, that write may still arrive. In this one, a reader may still find it, and without
        // the tombstone could not tell that a newer row had replaced it.
        let horizon = if self.bulk { self.horizon(cx, Some(index)) } else { Tag::OLDEST };
        let mut replacing = Vec::new();
        if self.bulk {
            sort_newest_noting(cx, items, |kept| {
                replacing.extend(kept.tag().is_delete().then_some(kept.key));
            });
        }
        let needs_tombstone = |item: &BufferedWrite| {
            item.tag() >= horizon || replacing.binary_search(&item.key).is_ok()
        };
        let decide =
            |item: &BufferedWrite, row: Option<(&Page<'_, R, L>, Slot)>, payload: &mut [u8]| {
                if stored_tag(row) > Some(item.tag()) {
                    return Change::Keep;
                }
                if item.tag().is_delete() && !needs_tombstone(item) {
                    return Change::Remove;
                }
                set_tag(payload, item.tag());
                entries.read_value(cx, item.place, &mut payload[TAG_SIZE..]);
                Change::Put
            };
        for batch in items.chunks(if self.bulk { usize::MAX } else { 1 }) {
            self.tree.change_all(cx, batch, decide)?;
        }
        items.retain(|item| item.tag().is_delete() && needs_tombstone(item));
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

#[cfg(test)]
mod tests {
    use smo_runtime::Native;
    use smo_store::{Arena, Dense, Shape, Store, StoreConfig};

    use super::*;
    use crate::{Options, Tree};

    /// Until the buffer is recycled, a reader may hold the put of key 1 and then look in the tree.
    #[test]
    fn a_bulk_flush_leaves_a_tombstone_only_above_an_older_write() {
        let cx = &Context::<Native>::alone();
        let store = Store::new(&Arena::default(), StoreConfig::new(4096, 200, 1)).unwrap();
        let mut shape = Shape::new(4096, 8, 1);
        shape.tag_size = TAG_SIZE;
        let pages = store.create_index::<Dense>(cx, shape).unwrap();
        let buffered = Buffered::new(pages, &Options(vec![("flush", "bulk")]));
        buffered.put(cx, 1, &[7]).unwrap();
        buffered.delete(cx, 1).unwrap();
        buffered.delete(cx, 2).unwrap();
        buffered.idle(cx);

        let mut tombstones = Vec::new();
        buffered.flush(cx, 0, &mut tombstones).unwrap();
        let payload = &mut [0; TAG_SIZE + 1];
        assert!(buffered.tree.get(cx, 1, payload).is_some() && tag_of(payload).is_delete());
        assert!(buffered.tree.get(cx, 2, payload).is_none());
        assert_eq!(tombstones.iter().map(|item| item.key).collect::<Vec<_>>(), [1]);
    }
}
