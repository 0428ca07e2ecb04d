//! Flushing segments, in order wherever they may share a key, and judging whether the ring still pays.

use std::ops::Range;

use smo_runtime::{Count, Runtime};
use smo_store::{Context, Layout, Result};

use super::Adaptive;
use crate::common::{BufferedWrite, sort_newest};
use crate::olc::Change;

/// With fewer writes than this for each descent of a flush, threads would do as well on their own.
const FEWEST_PER_DESCENT: u64 = 2;

impl<R: Runtime, L: Layout> Adaptive<R, L> {
    /// The writer with a segment's last ticket flushes it, and closes the ring if that did not pay.
    #[inline]
    pub(super) fn flush_if_last(&self, cx: &Context<R>, ticket: u64) -> Result<()> {
        let segment = self.ring.segment_of(ticket);
        if ticket + 1 < segment.end {
            return Ok(());
        }
        if self.flush(cx, segment)? {
            self.switch.paid(cx);
            return Ok(());
        }
        self.close(cx)
    }

    /// Closes the ring, flushes what it holds, and sends writes to the tree again.
    pub(super) fn close(&self, cx: &Context<R>) -> Result<()> {
        let Some(end) = self.ring.close(cx) else { return Ok(()) };
        // A full segment is flushed by the writer of its last ticket. The ring closed before the final
        // segment had such a writer, so that flush falls to this thread, even if it is empty.
        let flushed = self.flush(cx, self.ring.segment_of(end).start..end);
        self.switch.turn_off(cx);
        flushed.map(drop)
    }

    /// Says whether buffering paid: several threads were at work, and on few leaves.
    #[cold]
    fn flush(&self, cx: &Context<R>, tickets: Range<u64>) -> Result<bool> {
        let _phase = cx.phase("flush");
        cx.count(Count::BufferFlushes);
        let items = &mut self.workspaces.of(cx).lock(cx).items;
        // One thread may have written it all only because the others are busy flushing.
        let overlaps = !self.ring.is_turn_of(cx, &tickets);
        let shared = self.ring.collect(cx, tickets.clone(), items) || overlaps;
        cx.settle_writes(items.len());
        sort_newest(cx, items);
        let write = |items: &[BufferedWrite]| {
            self.tree.change_all(cx, items, |item, _, value| {
                self.ring.read_unchecked(cx, item, value);
                if item.tag().is_delete() { Change::Remove } else { Change::Put }
            })
        };
        // A key is contested if an earlier segment, still unflushed, may have it too. Only those keys
        // wait for their turn. Appends have few of them, so their flushes overlap almost wholly.
        let contested = self.ring.contested(cx, tickets.start, items);
        let below = write(&items[..contested.start]);
        let above = write(&items[contested.end..]);
        self.ring.await_turn(cx, &tickets);
        let rest = write(&items[contested]);
        // Even after a failure, so that the run ends with that error and not with a stall.
        self.ring.advance(cx);
        let descents = (below? + above? + rest?) as u64;
        Ok(shared && descents * FEWEST_PER_DESCENT <= tickets.end - tickets.start)
    }
}
