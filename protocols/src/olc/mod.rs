#![doc = include_str!("README.md")]

mod batch;
mod descend;
mod merge;
mod read;
mod split;
mod write;

use smo_runtime::Runtime;
use smo_store::{Context, Key, Layout, PageNo, Pages, Result, Storage};

pub(crate) use self::batch::Change;
use crate::common::{ALLOCATOR_OFF, Supplied, read_guess};
use crate::{Background, Info, Options, Place, Protocol, Tree, Visit};

pub(crate) struct OlcProtocol;

impl Protocol for OlcProtocol {
    const INFO: Info = Info::new(
        "olc",
        "Optimistic lock coupling: readers write nothing, and restart on a conflict",
    )
    .with_options(&[ALLOCATOR_OFF]);

    fn build<R: Runtime, L: Layout>(pages: Pages<R, L>, options: &Options) -> Box<dyn Tree<R>> {
        Box::new(Olc::new(pages, options))
    }
}

/// The tree. To it, a value is a row's whole payload, with any tag of a protocol built on top.
pub(crate) struct Olc<R: Runtime, L: Layout> {
    pub(crate) pages: Supplied<R, L>,
}

impl<R: Runtime, L: Layout> Olc<R, L> {
    pub(crate) fn new(pages: Pages<R, L>, options: &Options) -> Self {
        Self { pages: Supplied::new(pages, options) }
    }
}

impl<R: Runtime, L: Layout> Tree<R> for Olc<R, L> {
    fn storage(&self) -> &dyn Storage<R> {
        &*self.pages
    }

    #[inline]
    fn put(&self, cx: &Context<R>, key: Key, value: &[u8]) -> Result<Place> {
        self.put_row(cx, key, value).map(Place::Leaf)
    }

    #[inline]
    fn get(&self, cx: &Context<R>, key: Key, value: &mut [u8]) -> Option<Place> {
        self.read_row(cx, key, value).map(Place::Leaf)
    }

    fn delete(&self, cx: &Context<R>, key: Key) -> Result<()> {
        self.delete_row(cx, key)
    }

    fn scan(&self, cx: &Context<R>, from: Key, visit: &mut Visit<'_>) {
        self.read_rows(cx, from, visit);
    }

    fn get_at(&self, cx: &Context<R>, guess: PageNo, key: Key, value: &mut [u8]) -> bool {
        read_guess(cx, &self.pages, guess, key, value)
    }

    fn background(&self) -> Option<&dyn Background<R>> {
        self.pages.allocator()
    }
}
