//! Which keys have a desk. All of it is a hint: a write at the wrong desk is sent back.

use std::ops::RangeInclusive;

use crossbeam_utils::CachePadded;
use smo_runtime::{Class, Latch, LatchId, Mode, Runtime, Thread, Word, Words};
use smo_store::{Index, Key};

use super::desk::Desk;

/// The most leaves of a tree that combine at a time.
const DESKS: usize = 8;

/// Every write reads it and it seldom changes, so it stays in every core's cache.
pub(super) struct Board<R: Runtime> {
    /// A bit for each desk that is open.
    open: CachePadded<Word<R>>,
    /// Each desk's lowest and highest key.
    keys: Words<R>,
    /// Held to open a desk, so that one leaf's crowd opens only one.
    opening: CachePadded<Latch<R>>,
    desks: Box<[Desk<R>]>,
}

impl<R: Runtime> Board<R> {
    pub(super) fn new(index: &Index<R>) -> Self {
        let config = index.store().config();
        let desks = DESKS.min(config.buffers());
        Self {
            open: CachePadded::default(),
            keys: Words::new(2 * desks),
            opening: CachePadded::new(Latch::new(LatchId::new(Class::Buffer, DESKS as u32))),
            desks: Desk::several(desks, config.threads, index.shape().value_size),
        }
    }

    /// The desk for `key`.
    #[inline(always)]
    pub(super) fn find(&self, thread: &Thread<R>, key: Key) -> Option<&Desk<R>> {
        match self.open.load(thread) {
            0 => None,
            open => self.find_among(thread, open, key),
        }
    }

    #[inline(never)]
    fn find_among(&self, thread: &Thread<R>, open: u64, key: Key) -> Option<&Desk<R>> {
        let mut desks = self.desks.iter().filter(|desk| open & bit(desk) != 0);
        desks.find(|desk| self.keys_of(thread, desk).contains(&key))
    }

    /// Gives a closed desk, or else an idle one, to the `keys` around `key`, unless that has a desk.
    pub(super) fn open(
        &self,
        thread: &Thread<R>,
        key: Key,
        keys: impl FnOnce() -> RangeInclusive<Key>,
    ) {
        if self.find(thread, key).is_none()
            && let Some(_opening) = self.opening.try_acquire(thread, Mode::Exclusive)
            && self.find(thread, key).is_none()
        {
            let open = self.open.load(thread);
            let closed = self.desks.iter().find(|desk| open & bit(desk) == 0);
            let idle = || self.desks.iter().rfind(|desk| desk.try_staff(thread).is_some());
            if let Some(desk) = closed.or_else(idle) {
                self.show(thread, desk, &keys());
            }
        }
    }

    pub(super) fn keys_of(&self, thread: &Thread<R>, desk: &Desk<R>) -> RangeInclusive<Key> {
        self.keys.load(thread, 2 * desk.number)..=self.keys.load(thread, 2 * desk.number + 1)
    }

    /// Sends the writes of `keys` to a desk. It writes nothing if they go there already.
    pub(super) fn show(&self, thread: &Thread<R>, desk: &Desk<R>, keys: &RangeInclusive<Key>) {
        if self.keys_of(thread, desk) != *keys {
            self.keys.store_all(thread, 2 * desk.number, [*keys.start(), *keys.end()]);
        }
        if self.open.load(thread) & bit(desk) == 0 {
            self.open.update(thread, |open| open | bit(desk));
        }
    }

    pub(super) fn close(&self, thread: &Thread<R>, desk: &Desk<R>) {
        self.open.update(thread, |open| open & !bit(desk));
    }
}

fn bit<R: Runtime>(desk: &Desk<R>) -> u64 {
    1 << desk.number
}
