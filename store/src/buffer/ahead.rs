//! Reading pages ahead of need, on threads of their own.

use std::sync::Weak;

use smo_runtime::{Count, Locked, Runtime};

use super::miss::Load;
use super::table::Entry;
use super::{BufferPool, disk_latch};
use crate::durable::Duty;
use crate::{Context, PageNo, Result, Store};

/// Makes the reads that others have begun, one at a time.
pub struct Reader<R: Runtime> {
    store: Weak<Store<R>>,
    loads: Locked<R, Vec<Load>>,
    duty: Duty<R>,
}

impl<R: Runtime> Reader<R> {
    pub(super) fn new(store: Weak<Store<R>>) -> Self {
        Self { store, loads: Locked::new(disk_latch(), Vec::new()), duty: Duty::new() }
    }

    /// How its thread is started and stopped.
    pub fn duty(&self) -> &Duty<R> {
        &self.duty
    }

    /// The reader's thread.
    pub fn serve(&self, cx: &Context<R>) -> Result<()> {
        Store::with_buffer_pool(&self.store, |pool| {
            self.duty.serve(cx, || {
                let loads = std::mem::take(&mut *self.loads.lock(cx));
                loads.into_iter().for_each(|load| pool.read_in(cx, load));
                Ok(())
            })
        })
    }
}

impl<R: Runtime> BufferPool<R> {
    /// Starts to read a page, if it is on disk and a frame is free. It waits for neither.
    pub(crate) fn read_ahead(&self, cx: &Context<R>, page: PageNo) {
        let reader = &self.readers[page.get() as usize % self.readers.len()];
        if let Some(absent @ Entry::Absent { is_on_disk: true, changes }) = self.table.get(cx, page)
            && reader.duty.is_served(cx)
            && let Some(frame) = self.try_take_frame(cx)
        {
            if self.table.replace(cx, page, absent, Entry::Loading) {
                cx.count(Count::PageReads);
                reader.loads.lock(cx).push(Load { page, frame, changes });
                reader.duty.call(cx);
            } else {
                self.free.give(cx, vec![frame]);
            }
        }
    }
}
