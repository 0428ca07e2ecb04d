#![doc = include_str!("README.md")]

mod delete;
mod descend;
mod insert;
mod smo;

use smo_runtime::Runtime;
use smo_store::{Context, Key, Layout, Page, Pages, Record, Result, Storage};

use crate::common::{ALLOCATOR_OFF, Supplied, scan_leaves};
use crate::{Background, Info, OptionInfo, Options, Place, Protocol, Tree, Visit};

const PREFETCH: OptionInfo = OptionInfo::new(
    "prefetch",
    &["on", "off"],
    "with a buffer pool, read a leaf's siblings ahead of its SMO",
);

pub(crate) struct ClassicProtocol;

impl Protocol for ClassicProtocol {
    const INFO: Info = Info::new(
        "classic",
        "InnoDB: one structure modification at a time, under the index latch in SX",
    )
    .with_options(&[ALLOCATOR_OFF, PREFETCH]);

    fn build<R: Runtime, L: Layout>(pages: Pages<R, L>, options: &Options) -> Box<dyn Tree<R>> {
        let prefetches = options.is(PREFETCH.name, "on");
        Box::new(Classic { pages: Supplied::new(pages, options), prefetches })
    }
}

struct Classic<R: Runtime, L: Layout> {
    pages: Supplied<R, L>,
    prefetches: bool,
}

impl<R: Runtime, L: Layout> Classic<R, L> {
    /// `btr_cur_prefetch_siblings`. The SMO will latch both, and should not wait for the disk under the
    /// index latch.
    #[inline]
    fn prefetch_siblings(&self, cx: &Context<R>, leaf: &Page<'_, R, L>) {
        if self.prefetches {
            [leaf.prev(), leaf.next()]
                .into_iter()
                .flatten()
                .for_each(|page| self.pages.read_ahead(cx, page));
        }
    }
}

impl<R: Runtime, L: Layout> Tree<R> for Classic<R, L> {
    fn storage(&self) -> &dyn Storage<R> {
        &*self.pages
    }

    /// Tries with the leaf alone. If that fails it lets go of everything, and starts again as an SMO.
    fn put(&self, cx: &Context<R>, key: Key, value: &[u8]) -> Result<Place> {
        let row = Record::new(key, value);
        let mtr = self.pages.begin(cx);
        let mut leaf = self.find_leaf(cx, key, |number| mtr.exclusive(number));
        if leaf.try_put(leaf.seek(key), row) {
            return Ok(Place::Leaf(leaf.number()));
        }
        self.prefetch_siblings(cx, &leaf);
        drop(leaf);
        mtr.commit();
        self.modify_tree(cx, key, |smo, leaf| smo.insert(leaf, row)).map(Place::Leaf)
    }

    fn get(&self, cx: &Context<R>, key: Key, value: &mut [u8]) -> Option<Place> {
        let leaf = self.find_leaf(cx, key, |number| self.pages.shared(cx, number));
        leaf.get(leaf.seek(key), value).map(Place::Leaf)
    }

    /// Like `put`. A leaf that would be left under half full makes it an SMO, even if no merge follows.
    fn delete(&self, cx: &Context<R>, key: Key) -> Result<()> {
        let mtr = self.pages.begin(cx);
        let mut leaf = self.find_leaf(cx, key, |number| mtr.exclusive(number));
        let cursor = leaf.seek(key);
        if !cursor.found {
            return Ok(());
        }
        if leaf.is_root() || leaf.len() > leaf.limits().half && !leaf.is_alone() {
            leaf.remove(cursor.slot);
            return Ok(());
        }
        self.prefetch_siblings(cx, &leaf);
        drop(leaf);
        mtr.commit();
        self.modify_tree(cx, key, |smo, leaf| smo.delete_row(leaf, key))
    }

    fn scan(&self, cx: &Context<R>, from: Key, visit: &mut Visit<'_>) {
        let leaf = self.find_leaf(cx, from, |number| self.pages.shared(cx, number));
        let cursor = leaf.seek(from);
        scan_leaves(cx, &self.pages, (leaf, cursor), visit);
    }

    fn background(&self) -> Option<&dyn Background<R>> {
        self.pages.allocator()
    }
}
