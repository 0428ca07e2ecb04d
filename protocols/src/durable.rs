//! A log's threads, as background threads of a run.

use smo_runtime::Runtime;
use smo_store::{Checkpointer, Context, Flusher, Notifier, Result, Store, Writer};

use crate::Background;

/// The threads of the log of `store`. Each relies on those after it.
pub(crate) fn log_threads<R: Runtime>(store: &Store<R>) -> Vec<&dyn Background<R>> {
    let Some(log) = store.log() else { return Vec::new() };
    let mut threads: Vec<&dyn Background<R>> = Vec::new();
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

/// Makes a background thread of a part of the log that has a duty.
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
