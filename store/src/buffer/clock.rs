//! Choosing pages to evict, by the clock algorithm, and evicting them.

use smo_runtime::{Class, Fault, LatchId, Mode, Runtime};

use super::BufferPool;
use super::table::{Entry, FrameNo};
use crate::durable::is_formatted;
use crate::{Context, PageNo};

/// A page that was found cold.
#[derive(Clone, Copy)]
pub(super) struct Victim {
    pub(super) page: PageNo,
    pub(super) frame: FrameNo,
}

/// Proof that no other thread is making pages cold, or evicting them. So an entry that is still cold
/// when its page is evicted has not been asked for since before the pins were read.
#[derive(Default)]
pub(super) struct Hand(u32);

impl<R: Runtime> BufferPool<R> {
    /// Makes used pages cold as it passes them, and gives a batch of those that were cold already and are
    /// not pinned, by number. It goes round at most twice.
    pub(super) fn sweep(&self, cx: &Context<R>, hand: &mut Hand) -> Vec<Victim> {
        let frames = self.frames(cx);
        let mut victims = Vec::new();
        for step in 0..2 * frames {
            // A second lap would meet the same victims again.
            if victims.len() == self.config.batch as usize || step == frames && !victims.is_empty()
            {
                break;
            }
            hand.0 = (hand.0 + 1) % frames;
            let frame = FrameNo(hand.0);
            let Some(page) = self.slab.page(cx, frame) else { continue };
            match self.table.get(cx, page) {
                Some(used @ Entry::Used(_)) => {
                    _ = self.table.replace(cx, page, used, Entry::Cold(frame))
                }
                Some(Entry::Cold(_)) => victims.push(Victim { page, frame }),
                _ => {}
            }
        }
        let pinned = self.pins.all(cx);
        victims.retain(|victim| pinned.binary_search(&victim.page).is_err());
        victims.sort_unstable_by_key(|victim| victim.page);
        victims
    }

    /// Frees the frames of the victims that are still cold, unlatched and clean. Keeps the others, and
    /// says whether it freed any.
    pub(super) fn evict(&self, cx: &Context<R>, _: &mut Hand, victims: &mut Vec<Victim>) -> bool {
        let evicted = victims.extract_if(.., |victim| self.try_evict(cx, *victim));
        let frames: Vec<_> = evicted.map(|victim| victim.frame).collect();
        let freed_any = !frames.is_empty();
        self.free.give(cx, frames);
        freed_any
    }

    /// The X latch keeps out an optimistic reader's upgrade, and its release fails that reader's read.
    fn try_evict(&self, cx: &Context<R>, Victim { page, frame }: Victim) -> bool {
        let latch = &self.slab.frame(frame).header().queued.latch;
        let id = || LatchId::new(Class::Leaf, page.get());
        if !latch.try_acquire(cx, Mode::Exclusive, id) {
            return false;
        }
        let changes = self.slab.changes(frame);
        let is_clean = self.slab.is_saved(cx, frame, changes) || cx.suffers(Fault::DirtyEviction);
        let is_on_disk = is_formatted(self.slab.bytes(frame), page);
        let is_evicted = is_clean
            && self.table.replace(
                cx,
                page,
                Entry::Cold(frame),
                Entry::Absent { is_on_disk, changes },
            );
        if is_evicted {
            self.slab.set_page(cx, frame, None);
        }
        latch.release(cx, Mode::Exclusive, is_evicted && !cx.suffers(Fault::ReusedFrame), id);
        is_evicted
    }
}
