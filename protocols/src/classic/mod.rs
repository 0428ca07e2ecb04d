#![doc = include_str!("README.md")]

mod delete;
mod descend;
mod insert;
mod smo;

use std::sync::Arc;

use smo_runtime::Runtime;
use smo_store::{Context, Key, Layout, Pages, Record, Refill, Result, Storage};

use crate::common::{Allocator, scan_leaves};
use crate::{Background, Info, OptionInfo, Options, Place, Protocol, Tree, Visit};

pub(crate) struct ClassicProtocol;

impl Protocol for ClassicProtocol {
    const INFO: Info = Info::new(
        "classic",
        "InnoDB: one structure modification at a time, under the index latch in SX",
    )
    .with_options(&[OptionInfo::new(
        "allocator",
        &["off", "on"],
        "take new pages from an allocator thread's pool",
    )]);

    fn build<R: Runtime, L: Layout>(pages: Pages<R, L>, options: &Options) -> Box<dyn Tree<R>> {
        let pages = Arc::new(pages);
        let allocator =
            options.is("allocator", "on").then(|| Allocator::new(&pages, Refill::Ahead));
        Box::new(Classic { pages, allocator })
    }
}

struct Classic<R: Runtime, L: Layout> {
    pages: Arc<Pages<R, L>>,
    allocator: Option<Allocator<R, L>>,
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
        self.allocator.as_ref().map(|allocator| allocator as _)
    }
}
