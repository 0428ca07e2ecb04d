//! Building a tree from sorted rows, the same for every protocol.

use smo_runtime::Runtime;

use crate::{Context, Edit, Fill, Key, Layout, Level, Pages, Pointer, Record, Result};

/// Gives the next record's key and writes its payload, or gives none at the end.
type Source<'a> = dyn FnMut(&mut [u8]) -> Option<Key> + 'a;

impl<R: Runtime, L: Layout> Pages<R, L> {
    /// See [`Storage::load_filled`](crate::Storage::load_filled).
    pub(crate) fn load_rows(
        &self,
        cx: &Context<R>,
        leaves: Fill,
        inner: Fill,
        rows: &mut Source<'_>,
    ) -> Result<()> {
        let root = self.peek(cx, self.root());
        assert!(root.is_leaf() && root.is_empty(), "only an empty tree can be loaded");
        let tag_size = self.shape().tag_size;
        let mut level = Level::LEAF;
        let mut pointers =
            self.load_level(cx, level, leaves, &mut |payload| rows(&mut payload[tag_size..]))?;
        while pointers.len() > 1 {
            level = level.above();
            let mut children = pointers.into_iter();
            pointers = self.load_level(cx, level, inner, &mut |payload| {
                let pointer = children.next()?;
                payload.copy_from_slice(pointer.record().payload);
                Some(pointer.key())
            })?;
        }
        if let Some(top) = pointers.first() {
            let mtr = self.begin(cx);
            mtr.exclusive(self.root()).pull_up(mtr.exclusive(top.child()));
            mtr.free(top.child(), level);
            mtr.commit();
        }
        Ok(())
    }

    /// Fills the pages of one level from left to right, and returns the pointers to them.
    fn load_level(
        &self,
        cx: &Context<R>,
        level: Level,
        fill: Fill,
        source: &mut Source<'_>,
    ) -> Result<Vec<Pointer>> {
        let mut payload = vec![0; self.shape().payload_size(level)];
        let mut pointers: Vec<Pointer> = Vec::new();
        let mut upcoming = source(&mut payload);
        while let Some(first) = upcoming {
            let per_page = fill.records(pointers.len(), self.limits(level).capacity);
            let [number] = self.allocate_unstashed(cx, level)?;
            let mtr = self.begin(cx);
            let mut page = mtr.create(number, level);
            if let Some(prev) = pointers.last().map(Pointer::child) {
                mtr.exclusive(prev).apply(Edit::SetNext(Some(number)));
                page.apply(Edit::SetPrev(Some(prev)));
            }
            pointers.push(Pointer::new(if pointers.is_empty() { 0 } else { first }, number));
            let mut last = L::BEFORE_FIRST;
            while let Some(key) = upcoming.filter(|_| page.len() < per_page) {
                page.insert_at(last, Record::new(key, &payload));
                last = page.after(last).expect("a record was just inserted there");
                upcoming = source(&mut payload);
                assert!(
                    upcoming.is_none_or(|next| next > key),
                    "rows must be loaded in ascending order"
                );
            }
            drop(page);
            mtr.commit();
        }
        Ok(pointers)
    }
}
