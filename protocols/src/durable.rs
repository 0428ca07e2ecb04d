//! A store's own threads, as background threads of a run.

use smo_runtime::Runtime;
use smo_store::{Checkpointer, Cleaner, Context, Flusher, Notifier, Reader, Result, Store, Writer};

use crate::Background;

/// The threads of the buffer pool of `store`, and then of its log. Each relies on those after it.
pub(crate) fn store_threads<R: Runtime>(store: &Store<R>) -> Vec<&dyn Background<R>> {
    let mut threads: Vec<&dyn Background<R>> = Vec::new();
    if let Some(pool) = store.buffer_pool() {
        threads.extend(pool.readers().iter().map(|reader| reader as &dyn Background<R>));
        threads.push(pool.cleaner());
    }
    let Some(log) = store.log() else { return threads };
    if let Some((checkpointer, writer)) = log.threads() {
        threads.extend([checkpointer as &dyn Background<R>, writer]);
    }
    threads.extend(log.flusher().map(|flusher| flusher as &dyn Background<R>));
    threads.extend(log.notifier().map(|notifier| notifier as &dyn Background<R>));
    threads
}

impl<R: Runtime> Background<R> for Checkpointer<R> {
    fn name(&self) -> &'static str {
        "checkpointer"
    }

    fn run(&self, cx: &Context<R>) -> Result<()> {
        self.serve(cx)
    }

    fn stop(&self, cx: &Context<R>) {
        Checkpointer::stop(self, cx);
    }
}

/// Makes a background thread of a part of a store that has a duty.
macro_rules! on_duty {
    ($part:ident, $name:literal) => {
        impl<R: Runtime> Background<R> for $part<R> {
            fn name(&self) -> &'static str {
                $name
            }

            fn prepare(&self, cx: &Context<R>) -> Result<()> {
                self.duty().prepare(cx);
                Ok(())
            }

            fn run(&self, cx: &Context<R>) -> Result<()> {
                self.serve(cx)
            }

            fn stop(&self, cx: &Context<R>) {
                self.duty().stop(cx);
            }
        }
    };
}

on_duty!(Writer, "log writer");
on_duty!(Flusher, "log flusher");
on_duty!(Notifier, "log notifier");
on_duty!(Cleaner, "page cleaner");
on_duty!(Reader, "page reader");
