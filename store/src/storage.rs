//! What can be done to any tree's pages, without knowing its layout or its protocol.

use smo_runtime::{Mode, Runtime};

use crate::buffer::Pin;
use crate::layout::fil;
use crate::{Context, Fill, Index, Key, Layout, Level, PageNo, PageS, Pages, Result};

/// All that a page says, in a form that no layout affects.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PageDump {
    /// Its level.
    pub level: Level,
    /// Its left sibling.
    pub prev: Option<PageNo>,
    /// Its right sibling.
    pub next: Option<PageNo>,
    /// Its high key.
    pub high_key: Option<Key>,
    /// Whether it is flagged INCOMPLETE_SPLIT.
    pub split_is_incomplete: bool,
    /// Its records' keys, in the page's order.
    pub keys: Vec<Key>,
    /// Above the leaves, each record's child.
    pub children: Vec<PageNo>,
    /// On a leaf, the records' payloads, one after another.
    pub payloads: Vec<u8>,
}

/// [`Pages`] of any layout.
pub trait Storage<R: Runtime>: Send + Sync {
    /// The tree.
    fn index(&self) -> &Index<R>;

    /// Builds an empty tree from rows in ascending order. `rows` writes the next value and gives its
    /// key. Each leaf gets `rows_per_leaf` rows, or as many as fit, and the pages above are full. No
    /// page has a high key until it first splits.
    fn load(
        &self,
        cx: &Context<R>,
        rows_per_leaf: usize,
        rows: &mut dyn FnMut(&mut [u8]) -> Option<Key>,
    ) -> Result<()>;

    /// Like [`Storage::load`], with a fill for the leaves and one for the pages above them. Unless
    /// it is overridden, as [`Pages`] does, the pages above are full and the leaves all alike.
    #[doc(hidden)]
    fn load_filled(
        &self,
        cx: &Context<R>,
        leaves: Fill,
        _inner: Fill,
        rows: &mut dyn FnMut(&mut [u8]) -> Option<Key>,
    ) -> Result<()> {
        let capacity = self.index().layout().limits(self.index().shape(), Level::LEAF).capacity;
        self.load(cx, leaves.records(0, capacity), rows)
    }

    /// Looks for a row in the leaf `guess` alone, which may be any number at all, and fills `payload`
    /// if it is there. A key is in one live leaf at most, so a hit is never a stale row.
    fn get_at(&self, cx: &Context<R>, guess: PageNo, key: Key, payload: &mut [u8]) -> bool;

    /// Lets `change` rewrite a row's payload, if the row is in the leaf `guess` and that page can be
    /// latched with no waiting. `change` says whether it changed anything, and so does this.
    fn try_patch(
        &self,
        cx: &Context<R>,
        guess: PageNo,
        key: Key,
        change: &mut dyn FnMut(&mut [u8]) -> bool,
    ) -> bool;

    /// Reads a page of a tree that no thread is using, or says what is wrong with the page itself.
    fn dump(&self, cx: &Context<R>, number: PageNo, out: &mut PageDump) -> Result<(), String>;

    /// Fills `out` from a page's bytes. Returns false if there is no such page.
    fn copy_page(&self, cx: &Context<R>, number: PageNo, out: &mut [u8]) -> bool;
}

impl<R: Runtime, L: Layout> Storage<R> for Pages<R, L> {
    fn index(&self) -> &Index<R> {
        self
    }

    fn load(
        &self,
        cx: &Context<R>,
        rows_per_leaf: usize,
        rows: &mut dyn FnMut(&mut [u8]) -> Option<Key>,
    ) -> Result<()> {
        self.load_rows(cx, Fill::Records(rows_per_leaf), Fill::FULL, rows)
    }

    fn load_filled(
        &self,
        cx: &Context<R>,
        leaves: Fill,
        inner: Fill,
        rows: &mut dyn FnMut(&mut [u8]) -> Option<Key>,
    ) -> Result<()> {
        self.load_rows(cx, leaves, inner, rows)
    }

    fn get_at(&self, cx: &Context<R>, guess: PageNo, key: Key, payload: &mut [u8]) -> bool {
        let Some(page) = self.try_page(cx, guess, Pin::Guard) else { return false };
        let page = PageS::acquire(page, Mode::Shared);
        page.is_live() && page.is_leaf() && {
            let cursor = page.seek(key);
            !cursor.beyond && page.get(cursor, payload).is_some()
        }
    }

    fn try_patch(
        &self,
        cx: &Context<R>,
        guess: PageNo,
        key: Key,
        change: &mut dyn FnMut(&mut [u8]) -> bool,
    ) -> bool {
        let mtr = self.begin(cx);
        let page = self.try_page(cx, guess, Pin::Guard).and_then(|page| mtr.try_exclusive(page));
        let Some(mut leaf) = page.filter(|page| page.is_live() && page.is_leaf()) else {
            return false;
        };
        let cursor = leaf.seek(key);
        let patched = cx.with_scratch(self.shape().payload_size(Level::LEAF), |payload| {
            let changed = !cursor.beyond && leaf.get(cursor, payload).is_some() && change(payload);
            if changed {
                leaf.overwrite(cursor.slot, 0, payload);
            }
            changed
        });
        drop(leaf);
        mtr.commit();
        patched
    }

    fn dump(&self, cx: &Context<R>, number: PageNo, out: &mut PageDump) -> Result<(), String> {
        let page = self.try_page(cx, number, Pin::Guard).ok_or("it was never allocated")?;
        if !page.is_live() || page.bytes().u32(fil::NUMBER) != number.get() {
            return Err("it is free, or another tree's, or carries another page's number".into());
        }
        self.layout.audit(page.bytes())?;
        out.level = page.level();
        out.prev = page.prev();
        out.next = page.next();
        out.high_key = page.high_key();
        out.split_is_incomplete = page.split_is_incomplete();
        out.keys.clear();
        out.children.clear();
        let size = if page.is_leaf() { self.shape().payload_size(Level::LEAF) } else { 0 };
        out.payloads.resize(page.len() * size, 0);
        for (rank, slot) in
            std::iter::successors(page.first(), |&slot| page.after(slot)).enumerate()
        {
            out.keys.push(page.key(slot));
            match page.is_leaf() {
                true => page.read(slot, &mut out.payloads[rank * size..][..size]),
                false => out.children.push(page.child(slot)),
            }
        }
        Ok(())
    }

    fn copy_page(&self, cx: &Context<R>, number: PageNo, out: &mut [u8]) -> bool {
        let Some(page) = self.try_page(cx, number, Pin::Guard) else { return false };
        let page = PageS::acquire(page, Mode::Shared);
        page.bytes().read(0, out);
        true
    }
}
