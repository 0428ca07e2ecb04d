#![doc = include_str!("README.md")]

mod direct;
mod flush;
#[cfg(test)]
mod orderings;
mod ring;
mod switch;

use std::ops::ControlFlow;

use smo_runtime::{Class, LatchId, Locked, PerThread, Runtime};
use smo_store::{Context, Key, Layout, PageNo, Pages, Result, Storage};

use self::direct::Direct;
use self::ring::Ring;
use self::switch::Switch;
use crate::common::{ALLOCATOR_OFF, Workspace};
use crate::olc::Olc;
use crate::{Background, Info, Options, Place, Protocol, Row, Tree, Visit};

/// The entries that are flushed at a time. Pages with a cap on their records get segments as small.
const SEGMENT_ENTRIES: usize = 1024;

pub(crate) struct AdaptiveProtocol;

impl Protocol for AdaptiveProtocol {
    const INFO: Info =
        Info::new("olc-adaptive", "OLC that buffers its writes only while they collide")
            .with_options(&[ALLOCATOR_OFF])
            .refusing_log(
                "it may acknowledge a row that is only in a buffer, and the redo log records pages",
            );

    fn build<R: Runtime, L: Layout>(pages: Pages<R, L>, options: &Options) -> Box<dyn Tree<R>> {
        let shape = *pages.shape();
        let threads = pages.store().config().threads;
        let segments = pages.store().config().buffers();
        let segment = shape
            .record_cap
            .map_or(SEGMENT_ENTRIES, |cap| cap.min(SEGMENT_ENTRIES).next_power_of_two());
        Box::new(Adaptive {
            tree: Olc::new(pages, options),
            switch: Switch::new(threads, segment),
            ring: Ring::new(segments, segment, shape.value_size),
            workspaces: PerThread::new(threads, || Locked::new(ring_latch(), Workspace::default())),
        })
    }
}

/// What every wait for the ring is booked to.
fn ring_latch() -> LatchId {
    LatchId::new(Class::Buffer, 0)
}

struct Adaptive<R: Runtime, L: Layout> {
    tree: Olc<R, L>,
    switch: Switch<R>,
    ring: Ring<R>,
    workspaces: PerThread<Locked<R, Workspace>>,
}

impl<R: Runtime, L: Layout> Adaptive<R, L> {
    /// A put of `value`, or a delete.
    #[inline]
    fn write(&self, cx: &Context<R>, key: Key, value: Option<&[u8]>) -> Result<Place> {
        loop {
            let mode = self.switch.mode(cx);
            if mode.is_direct() {
                let written = match value {
                    Some(value) => self.put_direct(cx, key, value)?,
                    None => self.delete_direct(cx, key)?,
                };
                if let Direct::Done(place) = written {
                    return Ok(place);
                }
            } else if mode.is_open()
                && let Some(ticket) = self.ring.append(cx, key, value)
            {
                cx.defer_write();
                return self.flush_if_last(cx, ticket).map(|()| Place::Unknown);
            } else {
                self.switch.wait_out(cx, mode);
            }
        }
    }
}

impl<R: Runtime, L: Layout> Tree<R> for Adaptive<R, L> {
    fn storage(&self) -> &dyn Storage<R> {
        self.tree.storage()
    }

    fn put(&self, cx: &Context<R>, key: Key, value: &[u8]) -> Result<Place> {
        self.write(cx, key, Some(value))
    }

    /// The newest write in the ring is no older than anything in the tree, so the first match will do.
    fn get(&self, cx: &Context<R>, key: Key, value: &mut [u8]) -> Option<Place> {
        if !self.switch.mode(cx).is_direct()
            && let Some(item) = self.ring.newest_first(cx, |other| other == key).next()
            && self.ring.read(cx, &item, value)
        {
            return (!item.tag().is_delete()).then_some(Place::Unknown);
        }
        self.tree.get(cx, key, value)
    }

    fn delete(&self, cx: &Context<R>, key: Key) -> Result<()> {
        self.write(cx, key, None).map(drop)
    }

    fn scan(&self, cx: &Context<R>, from: Key, visit: &mut Visit<'_>) {
        if self.switch.mode(cx).is_direct() {
            return self.tree.scan(cx, from, visit);
        }
        let pending = &mut self.workspaces.of(cx).lock(cx).pending;
        pending.refill(cx, |keep| self.ring.newest_first(cx, |key| key >= from).for_each(keep));
        cx.with_scratch(self.tree.pages.shape().value_size, |value| {
            pending.merge_with(
                |rows| self.tree.scan(cx, from, rows),
                |key, item, stored| {
                    let row = match item {
                        None => stored,
                        Some(item) if self.ring.read(cx, &item, value) => {
                            (!item.tag().is_delete()).then_some(&*value)
                        }
                        // It was flushed meanwhile, and perhaps only after the tree was read.
                        Some(_) => self.tree.get(cx, key, value).map(|_| &*value),
                    };
                    row.map_or(ControlFlow::Continue(()), |value| {
                        visit(Row::new(key, value, Place::Unknown))
                    })
                },
            );
        });
    }

    fn get_at(&self, cx: &Context<R>, guess: PageNo, key: Key, value: &mut [u8]) -> bool {
        self.switch.mode(cx).is_direct() && self.tree.get_at(cx, guess, key, value)
    }

    fn background(&self) -> Option<&dyn Background<R>> {
        self.tree.background()
    }

    fn drain(&self, cx: &Context<R>) -> Result<()> {
        self.close(cx)
    }
}
