//! A write goes into the current buffer, or straight into the tree if that is full.

use smo_runtime::Runtime;
use smo_store::{Context, Key, Layout, Result};

use super::Buffered;
use super::payload::{TAG_SIZE, set_tag};
use crate::common::{BufferedWrite, Tag};
use crate::olc::Change;

impl<R: Runtime, L: Layout> Buffered<R, L> {
    /// A put of `value`, or a delete.
    #[inline]
    pub(super) fn write(&self, cx: &Context<R>, key: Key, value: Option<&[u8]>) -> Result<()> {
        if let Some(turn) = self.buffers.enter(cx) {
            let buffer = &self.buffers.all[turn.index()];
            let position = buffer.position.fetch_add(cx, 1) as usize;
            if position < self.buffers.capacity {
                buffer.entries.fill(cx, position, key, value.unwrap_or_default());
                buffer.entries.publish(cx, position, self.next_tag(cx, value));
                cx.defer_write();
                return Ok(());
            }
            self.buffers.leave(cx);
            self.replace_and_flush(cx, turn)?;
        }
        self.write_to_tree(cx, key, value)
    }

    #[inline]
    fn next_tag(&self, cx: &Context<R>, value: Option<&[u8]>) -> Tag {
        Tag::of_write(self.version.fetch_add(cx, 1), value)
    }

    /// The version is taken with the leaf latched. Taken earlier, it could be older than a delete
    /// whose tombstone has come and gone meanwhile.
    #[cold]
    fn write_to_tree(&self, cx: &Context<R>, key: Key, value: Option<&[u8]>) -> Result<()> {
        let mut tag = Tag::OLDEST;
        self.tree.change_all(cx, &[BufferedWrite::new(key, Tag::OLDEST, 0)], |_, _, payload| {
            tag = self.next_tag(cx, value);
            set_tag(payload, tag);
            if let Some(value) = value {
                payload[TAG_SIZE..].copy_from_slice(value);
            }
            Change::Put
        })?;
        if value.is_none() {
            self.tombstones.lock(cx).push(BufferedWrite::new(key, tag, 0));
        }
        Ok(())
    }
}
