//! A wrapper round a tree that makes one mistake on purpose.

use std::collections::HashMap;
use std::ops::ControlFlow;
use std::sync::{Mutex, MutexGuard};

use smo_protocols::{Background, Place, Tree, Visit};
use smo_runtime::{Backoff, Class, LatchId, Runtime};
use smo_store::{Context, Key, PageNo, Result, Storage};

/// The rows that [`Mistake::SkippedScanKey`] reads at a time.
const SCAN_CHUNK: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mistake {
    SkippedScanKey,
    StaleCache,
    InvertedOrder,
    UpwardLatch,
    LeftwardLatch,
    KeptLatch,
    EndlessRetry,
}

pub(crate) struct Mistaken<R: Runtime> {
    tree: Box<dyn Tree<R>>,
    mistake: Mistake,
    /// For [`Mistake::StaleCache`]: the rows that were read.
    cache: Mutex<HashMap<Key, Vec<u8>>>,
}

impl<R: Runtime> Mistaken<R> {
    pub(crate) fn new(tree: Box<dyn Tree<R>>, mistake: Mistake) -> Self {
        Self { tree, mistake, cache: Mutex::default() }
    }

    fn cache(&self) -> MutexGuard<'_, HashMap<Key, Vec<u8>>> {
        self.cache.lock().expect("no holder panics")
    }

    /// At each row, latches `page`, or else the scan's first leaf, unless the row is in it.
    fn scan_glancing_at(
        &self,
        cx: &Context<R>,
        from: Key,
        mut page: Option<PageNo>,
        visit: &mut Visit<'_>,
    ) {
        self.tree.scan(cx, from, &mut |row| {
            if let Place::Leaf(leaf) = row.place {
                let page = *page.get_or_insert(leaf);
                if page != leaf {
                    self.storage().copy_page(cx, page, &mut []);
                }
            }
            visit(row)
        });
    }

    /// Right on one thread. But if a row behind the scan is deleted, the count passes over one ahead.
    fn scan_by_count(&self, cx: &Context<R>, from: Key, visit: &mut Visit<'_>) {
        let mut last = None;
        for passed in (0..).step_by(SCAN_CHUNK) {
            let mut rank = 0;
            let mut flow = ControlFlow::Continue(());
            self.tree.scan(cx, from, &mut |row| {
                rank += 1;
                if rank > passed && last < Some(row.key) {
                    last = Some(row.key);
                    flow = visit(row);
                }
                if rank < passed + SCAN_CHUNK { flow } else { ControlFlow::Break(()) }
            });
            if flow.is_break() || rank < passed + SCAN_CHUNK {
                return;
            }
        }
    }
}

impl<R: Runtime> Tree<R> for Mistaken<R> {
    fn storage(&self) -> &dyn Storage<R> {
        self.tree.storage()
    }

    fn put(&self, cx: &Context<R>, key: Key, value: &[u8]) -> Result<Place> {
        self.cache().remove(&key);
        self.tree.put(cx, key, value)
    }

    fn get(&self, cx: &Context<R>, key: Key, value: &mut [u8]) -> Option<Place> {
        if let Some(cached) = self.cache().get(&key) {
            value.copy_from_slice(cached);
            return Some(Place::Unknown);
        }
        let place = self.tree.get(cx, key, value);
        if place.is_some() && self.mistake == Mistake::StaleCache {
            self.cache().insert(key, value.to_vec());
        }
        place
    }

    fn delete(&self, cx: &Context<R>, key: Key) -> Result<()> {
        self.cache().remove(&key);
        self.tree.delete(cx, key)?;
        if self.mistake == Mistake::EndlessRetry {
            let mut value = vec![0; self.storage().index().shape().value_size];
            let mut backoff = Backoff::default();
            while self.tree.get(cx, key, &mut value).is_some() {
                backoff.snooze(cx, LatchId::new(Class::RowLock, 0));
            }
        }
        Ok(())
    }

    fn scan(&self, cx: &Context<R>, from: Key, visit: &mut Visit<'_>) {
        let index = self.storage().index().latch();
        let root = self.storage().index().root();
        match self.mistake {
            Mistake::SkippedScanKey => self.scan_by_count(cx, from, visit),
            Mistake::InvertedOrder => self.tree.scan(cx, from, &mut |row| {
                let _index = index.shared(cx);
                visit(row)
            }),
            Mistake::UpwardLatch => self.scan_glancing_at(cx, from, Some(root), visit),
            Mistake::LeftwardLatch => self.scan_glancing_at(cx, from, None, visit),
            Mistake::KeptLatch => {
                self.tree.scan(cx, from, visit);
                index.shared(cx).keep();
            }
            Mistake::StaleCache | Mistake::EndlessRetry => self.tree.scan(cx, from, visit),
        }
    }

    fn get_at(&self, cx: &Context<R>, guess: PageNo, key: Key, value: &mut [u8]) -> bool {
        self.tree.get_at(cx, guess, key, value)
    }

    fn idle(&self, cx: &Context<R>) {
        self.tree.idle(cx);
    }

    fn drain(&self, cx: &Context<R>) -> Result<()> {
        self.tree.drain(cx)
    }

    fn background(&self) -> Option<&dyn Background<R>> {
        self.tree.background()
    }

    fn recover(&self, cx: &Context<R>) -> Result<u64> {
        self.tree.recover(cx)
    }
}
