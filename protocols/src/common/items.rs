//! Buffered writes, put in key order for a flush or a scan.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::ControlFlow;

use smo_runtime::{Runtime, Thread, Work};
use smo_store::Key;

use super::tag::Tag;
use crate::{Row, Visit};

/// Swaps for each item that sorting may spend on the hope that they are nearly in order.
const SWAP_BUDGET: usize = 8;

/// One buffered write. Of two to the same key, the newer sorts first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct BufferedWrite {
    pub(crate) key: Key,
    tag: Reverse<Tag>,
    /// Where the protocol keeps its value.
    pub(crate) place: usize,
}

impl BufferedWrite {
    #[inline]
    pub(crate) fn new(key: Key, tag: Tag, place: usize) -> Self {
        Self { key, tag: Reverse(tag), place }
    }

    #[inline]
    pub(crate) fn tag(&self) -> Tag {
        self.tag.0
    }
}

/// One thread's working memory, kept so that no flush or scan allocates.
#[derive(Default)]
pub(crate) struct Workspace {
    pub(crate) items: Vec<BufferedWrite>,
    pub(crate) pending: Pending,
}

/// Sorts by key, and keeps only the newest write to each.
pub(crate) fn sort_newest<R: Runtime>(thread: &Thread<R>, items: &mut Vec<BufferedWrite>) {
    sort_newest_noting(thread, items, |_| {});
}

/// Like [`sort_newest`], and shows `replaces` a kept write for each one that it drops, in key order.
pub(crate) fn sort_newest_noting<R: Runtime>(
    thread: &Thread<R>,
    items: &mut Vec<BufferedWrite>,
    mut replaces: impl FnMut(&BufferedWrite),
) {
    sort_nearly_sorted(thread, items);
    items.dedup_by(|older, kept| {
        let is_replaced = older.key == kept.key;
        if is_replaced {
            replaces(kept);
        }
        is_replaced
    });
}

/// Keys at a hot leaf arrive nearly in order, up or down, where an insertion sort is the fastest.
pub(crate) fn sort_nearly_sorted<R: Runtime, T: Ord>(thread: &Thread<R>, items: &mut [T]) {
    if items.first() > items.last() {
        items.reverse();
    }
    let mut swaps = 0;
    let budget = SWAP_BUDGET * items.len();
    for end in 1..items.len() {
        let mut at = end;
        while at > 0 && items[at] < items[at - 1] && swaps < budget {
            items.swap(at, at - 1);
            at -= 1;
            swaps += 1;
        }
    }
    let mut comparisons = swaps;
    if swaps == budget {
        items.sort_unstable();
        comparisons += items.len() * items.len().max(1).ilog2() as usize;
    }
    thread.compute(Work::search(comparisons, 0) + Work::read(size_of_val(items)));
}

/// The buffered writes that a scan has still to pass, lowest key first.
#[derive(Default)]
pub(crate) struct Pending(BinaryHeap<Reverse<BufferedWrite>>);

impl Pending {
    /// Starts again, with the writes that `collect` gives.
    pub(crate) fn refill<R: Runtime>(
        &mut self,
        thread: &Thread<R>,
        collect: impl FnOnce(&mut dyn FnMut(BufferedWrite)),
    ) {
        let mut items = std::mem::take(&mut self.0).into_vec();
        items.clear();
        collect(&mut |item| items.push(Reverse(item)));
        thread.compute(Work::search(2 * items.len(), 0));
        self.0 = items.into();
    }

    /// Runs `scan` on the tree, and shows `visit` in order each key that is in either: with its newest
    /// buffered write, and its payload in the tree. The tree has been read past a key before it is shown.
    pub(crate) fn merge_with(
        &mut self,
        scan: impl FnOnce(&mut Visit<'_>),
        mut visit: impl FnMut(Key, Option<BufferedWrite>, Option<&[u8]>) -> ControlFlow<()>,
    ) {
        let mut step = |row: Option<Row<'_>>| {
            while let Some(item) = self.take_if(|key| row.is_none_or(|row| key < row.key)) {
                visit(item.key, Some(item), None)?;
            }
            row.map_or(ControlFlow::Break(()), |row| {
                visit(row.key, self.take_if(|key| key == row.key), Some(row.value))
            })
        };
        let mut flow = ControlFlow::Continue(());
        scan(&mut |row| {
            flow = step(Some(row));
            flow
        });
        if flow.is_continue() {
            _ = step(None);
        }
    }

    /// The newest write to the lowest key, if that key is `wanted`. Its older writes are dropped.
    fn take_if(&mut self, wanted: impl Fn(Key) -> bool) -> Option<BufferedWrite> {
        let newest = self.0.peek().map(|item| item.0).filter(|item| wanted(item.key))?;
        while self.0.peek().is_some_and(|item| item.0.key == newest.key) {
            self.0.pop();
        }
        Some(newest)
    }
}
