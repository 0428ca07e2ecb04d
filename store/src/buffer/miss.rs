//! Bringing a page in. Whoever marks its entry as loading reads it, and all others wait for that.

use smo_runtime::{Count, Fault, Io, Runtime, Signal, Work};

use super::table::{Entry, FrameNo};
use super::{BufferPool, Pin};
use crate::durable::Image;
use crate::frames::Frame;
use crate::{Context, DIRECT_ALIGN, Error, FileId, PageNo, Result};

/// A page whose entry this thread has marked as loading, and the frame for it.
#[derive(Clone, Copy)]
pub(super) struct Load {
    pub(super) page: PageNo,
    pub(super) frame: FrameNo,
    /// Those of the page's latch when it was evicted.
    pub(super) changes: u64,
}

impl<R: Runtime> BufferPool<R> {
    /// [`BufferPool::fix`], for a pinned page that is cold, or not there.
    #[cold]
    #[inline(never)]
    pub(super) fn fix_slowly(
        &self,
        cx: &Context<R>,
        page: PageNo,
        pin: Pin,
    ) -> Option<Frame<'_, R>> {
        loop {
            match self.table.get(cx, page)? {
                Entry::Used(frame) => return Some(self.slab.frame(frame)),
                cold @ Entry::Cold(frame) => {
                    _ = self.table.replace(cx, page, cold, Entry::Used(frame))
                }
                Entry::Loading => cx.waiting_for_disk(|| self.await_arrival(cx, page)),
                Entry::Absent { .. } if page.get() >= self.table.end(cx) => return None,
                absent @ Entry::Absent { is_on_disk, changes } => {
                    if self.table.replace(cx, page, absent, Entry::Loading) {
                        let load = Load { page, frame: self.take_frame(cx), changes };
                        if is_on_disk && pin != Pin::Blank {
                            cx.count(Count::PageReads);
                            cx.waiting_for_disk(|| self.read_in(cx, load));
                        } else {
                            self.slab.frames.blank(self.slab.frame(load.frame));
                            self.publish(cx, load);
                        }
                    }
                }
            }
        }
    }

    /// Learns that the data file of a store under recovery has this page whole.
    pub(crate) fn mark_on_disk(&self, cx: &Context<R>, page: PageNo) {
        let [blank, stored] =
            [false, true].map(|is_on_disk| Entry::Absent { is_on_disk, changes: 0 });
        self.table.replace(cx, page, blank, stored);
    }

    /// How many pages have been in a frame, whether or not they still are.
    pub fn pages(&self, cx: &Context<R>) -> u64 {
        let entries =
            (0..self.table.end(cx)).filter_map(|page| self.table.get(cx, PageNo::new(page)));
        entries.filter(|entry| !matches!(entry, Entry::Absent { is_on_disk: false, .. })).count()
            as u64
    }

    /// Gives the pool this many frames, unless it has them, and fills the free ones from the data file.
    /// No other thread is using the store.
    pub fn enlarge(&self, cx: &Context<R>, frames: u32) {
        self.free.recall(cx);
        self.free.add(cx, &self.slab, frames.saturating_sub(self.frames(cx)));
        for page in (0..self.table.end(cx)).map(PageNo::new) {
            if matches!(self.table.get(cx, page), Some(Entry::Absent { is_on_disk: true, .. }))
                && self.free.len(cx) > 0
            {
                self.fix(cx, page, Pin::Guard);
            }
        }
    }

    pub(super) fn read_in(&self, cx: &Context<R>, load: Load) {
        if let Err(error) = self.read(cx, load) {
            (self.config.on_failure)(&error);
        }
        self.publish(cx, load);
    }

    /// The page goes through a buffer, since stale optimistic readers may be in the frame.
    fn read(&self, cx: &Context<R>, Load { page, frame, .. }: Load) -> Result<()> {
        let size = self.page_size;
        let failed = |problem: String| Error::Disk(format!("{page} {problem}").into());
        cx.with_scratch(size + DIRECT_ALIGN, |scratch| {
            let start = scratch.as_ptr().addr().wrapping_neg() % DIRECT_ALIGN;
            let buffer = &mut scratch[start..][..size];
            cx.io(Io::Read { bytes: size as u64 });
            let len = self.disk.read_page(u64::from(page.get()) * size as u64, buffer);
            let len = len.map_err(|cause| failed(format!("could not be read: {cause}")))?;
            // A power cut can end the file inside a page whose rest is zeros.
            buffer[len..].fill(0);
            let problem = match Image::of(buffer) {
                Image::Sound { number, .. } if number == page => {
                    self.slab.bytes(frame).write(0, buffer);
                    let block = &self.slab.frame(frame).header().block;
                    R::touch(cx.local(), block, Work::write(0, size));
                    return Ok(());
                }
                Image::Sound { .. } => "holds another page in",
                _ if len < size => "is missing from",
                Image::Blank | Image::Bad => "fails its checksum in",
            };
            Err(failed(format!(
                "{problem} {}. Check the disk, and that nothing else writes there",
                FileId::Data
            )))
        })
    }

    fn publish(&self, cx: &Context<R>, Load { page, frame, changes }: Load) {
        if !cx.suffers(Fault::ReusedFrame) {
            self.slab.frame(frame).header().queued.latch.count_past(cx, changes);
        }
        self.slab.set_saved(cx, frame, self.slab.changes(frame));
        self.slab.set_page(cx, frame, Some(page));
        self.table.replace(cx, page, Entry::Loading, Entry::Used(frame));
        self.arrival(page).add(cx, 1);
    }

    fn await_arrival(&self, cx: &Context<R>, page: PageNo) {
        let arrived = self.arrival(page).get(cx);
        if self.table.get(cx, page) == Some(Entry::Loading) {
            self.arrival(page).idle_until(cx, |now| now != arrived);
        }
    }

    fn arrival(&self, page: PageNo) -> &Signal<R> {
        &self.arrivals[page.get() as usize % self.arrivals.len()]
    }
}
