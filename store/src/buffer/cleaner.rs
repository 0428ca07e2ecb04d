//! Keeping frames free. While no thread serves as the cleaner, whoever needs a frame does its work.

use std::sync::Weak;

use smo_runtime::{Locked, Runtime, Signal, Word};

use super::clock::Hand;
use super::table::FrameNo;
use super::{BufferPool, Copies, disk_latch};
use crate::durable::Duty;
use crate::{Context, Result, Store};

/// Evicts cold pages, and writes the changed ones first. It waits for the log, and never for a page.
pub struct Cleaner<R: Runtime> {
    store: Weak<Store<R>>,
    round: Locked<R, (Hand, Copies)>,
    /// Frames have been freed, or a round has ended.
    progress: Signal<R>,
    /// Whether a thread has taken a frame and left few, since the cleaner last looked. A pool that is
    /// full and never misses thus keeps every page.
    wanted: Word<R>,
    /// Whether a thread has found no frame since one was last added.
    starved: Word<R>,
    duty: Duty<R>,
}

impl<R: Runtime> Cleaner<R> {
    pub(super) fn new(store: Weak<Store<R>>) -> Self {
        Self {
            store,
            round: Locked::new(disk_latch(), Default::default()),
            progress: Signal::default(),
            wanted: Word::default(),
            starved: Word::default(),
            duty: Duty::new(),
        }
    }

    /// How its thread is started and stopped.
    pub fn duty(&self) -> &Duty<R> {
        &self.duty
    }

    /// The cleaner's thread. After a failed write it goes on evicting clean pages, and fails at the end.
    pub fn serve(&self, cx: &Context<R>) -> Result<()> {
        Store::with_buffer_pool(&self.store, |pool| {
            self.duty.serve(cx, || {
                let is_wanted = self.wanted.update(cx, |_| 0) != 0;
                while is_wanted && pool.free.len(cx) < pool.config.reserve && pool.clean(cx) {}
                self.progress.add(cx, 1);
                Ok(())
            })?;
            pool.check()
        })
    }
}

impl<R: Runtime> BufferPool<R> {
    /// A free frame, if there is one. Calls the cleaner as they run low.
    pub(super) fn try_take_frame(&self, cx: &Context<R>) -> Option<FrameNo> {
        if let Some(frame) = self.free.take_own(cx) {
            return Some(frame);
        }
        let (frame, left) = self.free.take(cx);
        let Cleaner { wanted, duty, .. } = &self.cleaner;
        if left < self.config.reserve && duty.is_served(cx) && wanted.fetch_add(cx, 1) == 0 {
            duty.call(cx);
        }
        frame
    }

    /// A free frame, as soon as there is one.
    pub(super) fn take_frame(&self, cx: &Context<R>) -> FrameNo {
        let Cleaner { progress, starved, duty, .. } = &self.cleaner;
        loop {
            let seen = progress.get(cx);
            if let Some(frame) = self.try_take_frame(cx) {
                return frame;
            }
            starved.update(cx, |_| 1);
            cx.waiting_for_frame(|| {
                if duty.is_served(cx) {
                    duty.call(cx);
                    progress.idle_until(cx, |now| now != seen);
                } else {
                    self.clean(cx);
                }
            });
        }
    }

    /// Evicts a batch: the clean pages at once, and the others when they have been written. Says whether
    /// it is worth going on.
    fn clean(&self, cx: &Context<R>) -> bool {
        let _phase = cx.phase("clean");
        let (hand, copies) = &mut *self.cleaner.round.lock(cx);
        // Frames that threads keep using make a batch fail by chance, and a whole lap hardly ever.
        for _ in 0..=self.frames(cx) / self.config.batch {
            let mut victims = self.sweep(cx, hand);
            let mut freed_any = self.evict(cx, hand, &mut victims);
            if freed_any {
                self.cleaner.progress.add(cx, 1);
            }
            if self.check().is_ok() {
                victims
                    .iter()
                    .for_each(|victim| self.try_copy(cx, victim.page, victim.frame, copies));
                // A failure is kept. It comes up at a commit, or when the frames run out.
                _ = self.write(cx, copies);
                freed_any |= self.evict(cx, hand, &mut victims);
            }
            if freed_any {
                self.cleaner.progress.add(cx, 1);
                return true;
            }
        }
        self.overdraw(cx);
        false
    }

    /// No page can be evicted. A thread that waits may hold some of them, so the pool grows.
    fn overdraw(&self, cx: &Context<R>) {
        let is_starved = self.cleaner.starved.update(cx, |_| 0) != 0 && self.free.len(cx) == 0;
        if is_starved
            && !self.free.recall(cx)
            && !self.free.add(cx, &self.slab, 1 + self.frames(cx) / 4)
            && let Err(error) = self.check()
        {
            (self.config.on_failure)(&error);
        }
    }
}
