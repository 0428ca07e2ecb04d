//! Visiting the rows of leaves that are read by their versions.

use std::ops::ControlFlow;

use smo_runtime::{Conflict, Runtime};
use smo_store::{Context, Key, Layout, Level, PageO, Pages, Slot};

use crate::{Place, Row, Visit};

/// The most rows that are copied out for one validation, and the most bytes beyond the first row's.
const MOST_ROWS: usize = 16;
const MOST_BYTES: usize = 512;

/// A scan that no page is latched for. Nothing leaves it before it is validated.
pub(crate) struct Scan<'s, 'v> {
    /// The key after the last one visited, from which it goes on after a conflict.
    pub(crate) from: Key,
    visit: &'s mut Visit<'v>,
    values: &'s mut [u8],
    value_size: usize,
    /// The rows of the next copy. It doubles, so that a short scan copies few in vain.
    rows: usize,
    most_rows: usize,
}

impl<'v> Scan<'_, 'v> {
    /// Lends `work` a scan that begins at `from`.
    #[inline]
    pub(crate) fn with<R: Runtime, L: Layout>(
        cx: &Context<R>,
        pages: &Pages<R, L>,
        from: Key,
        visit: &mut Visit<'v>,
        work: impl FnOnce(&mut Scan<'_, 'v>),
    ) {
        let value_size = pages.shape().payload_size(Level::LEAF);
        let most_rows = (1 + MOST_BYTES / value_size.max(1)).min(MOST_ROWS);
        cx.with_scratch(most_rows * value_size, |values| {
            work(&mut Scan { from, visit, values, value_size, rows: 1, most_rows });
        });
    }

    /// Visits the rows of `leaf` from `upcoming` on. Breaks if that ends the scan.
    #[inline]
    pub(crate) fn visit_leaf<R: Runtime, L: Layout>(
        &mut self,
        leaf: &PageO<'_, R, L>,
        mut upcoming: Option<Slot>,
    ) -> Result<ControlFlow<()>, Conflict> {
        let size = self.value_size;
        let mut keys = [0; MOST_ROWS];
        while upcoming.is_some() {
            let mut copied = 0;
            while let Some(slot) = upcoming.filter(|_| copied < self.rows) {
                keys[copied] = leaf.key(slot);
                leaf.read(slot, &mut self.values[copied * size..][..size]);
                upcoming = leaf.after(slot);
                copied += 1;
            }
            leaf.validate()?;
            for (nth, &key) in keys[..copied].iter().enumerate() {
                let row =
                    Row::new(key, &self.values[nth * size..][..size], Place::Leaf(leaf.number()));
                if (self.visit)(row).is_break() || key == Key::MAX {
                    return Ok(ControlFlow::Break(()));
                }
                self.from = key + 1;
            }
            self.rows = self.most_rows.min(2 * self.rows);
        }
        Ok(ControlFlow::Continue(()))
    }
}
