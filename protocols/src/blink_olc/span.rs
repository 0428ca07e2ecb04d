//! The keys that a combiner may put in its leaf with no descent.

use std::ops::RangeInclusive;

use smo_runtime::{Conflict, Runtime};
use smo_store::{Context, Key, Layout, Level, PageNo, PageO, Pages};

use super::descend::{Detour, Search};
use crate::common::until_valid;

/// A leaf, and keys that were all its own at one moment. Until the operation ends, each of them is
/// still its own unless it is dead, or no longer a leaf, or the key is past its high key.
pub(super) struct Span {
    pub(super) leaf: PageNo,
    pub(super) keys: RangeInclusive<Key>,
}

impl Span {
    /// The span that has `key`. Loaded pages have no high key, so the bounds come from every page on
    /// the way down.
    pub(super) fn of<R: Runtime, L: Layout>(
        cx: &Context<R>,
        pages: &Pages<R, L>,
        key: Key,
    ) -> Self {
        let mut low = Key::MIN;
        let mut high = Key::MAX;
        let mut narrow = |page: &PageO<'_, R, L>, bounds: &[Option<Key>]| -> Result<(), Conflict> {
            page.validate()?;
            for &bound in bounds.iter().flatten() {
                if bound <= key { low = low.max(bound) } else { high = high.min(bound - 1) }
            }
            Ok(())
        };
        let mut search = Search::new(cx, pages);
        let leaf = until_valid(cx, || {
            loop {
                let leaf = search.descend(key, Level::LEAF, |page, cursor| {
                    let [this, next] = [Some(cursor.slot), page.after(cursor.slot)]
                        .map(|slot| slot.filter(|_| !cursor.beyond).map(|slot| page.key(slot)));
                    narrow(page, &[this, next, page.high_key()])
                })?;
                let detour = Detour::at(&leaf, leaf.seek(key));
                narrow(&leaf, &[leaf.high_key()])?;
                if !search.take(detour) {
                    return Ok(leaf.number());
                }
            }
        });
        Self { leaf, keys: low..=high }
    }
}
