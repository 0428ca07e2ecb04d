//! Work that a background thread does whenever it is called for.

use smo_runtime::{Runtime, Signal, Word};

use crate::{Context, Result};

/// On fewer cores, a hand-over to the flusher or the notifier takes a core from a worker or from the
/// writer, and costs more than it saves.
const CORES_FOR_HELPERS: usize = 4;

/// The calls to one background thread, and whether it is there to hear them.
pub struct Duty<R: Runtime> {
    calls: Signal<R>,
    serving: Word<R>,
    stopping: Word<R>,
}

impl<R: Runtime> Duty<R> {
    pub(crate) fn new() -> Self {
        Self { calls: Signal::default(), serving: Word::default(), stopping: Word::default() }
    }

    /// Called before a run, so that from its start the work is left to the thread.
    pub fn prepare(&self, cx: &Context<R>) {
        self.stopping.store(cx, 0);
        self.serving.store(cx, 1);
    }

    /// Ends the thread, after one more round.
    pub fn stop(&self, cx: &Context<R>) {
        self.stopping.store(cx, 1);
        self.call(cx);
    }

    pub(crate) fn is_served(&self, cx: &Context<R>) -> bool {
        self.serving.load(cx) != 0
    }

    /// Whether the thread is there, and the run has the cores to use it beside the writer.
    pub(super) fn helps(&self, cx: &Context<R>) -> bool {
        cx.cores() >= CORES_FOR_HELPERS && self.is_served(cx)
    }

    /// Asks for a round that begins after this call.
    pub(crate) fn call(&self, cx: &Context<R>) {
        self.calls.add(cx, 1);
    }

    /// The thread. Returns after [`Duty::stop`], or when a round fails.
    pub(crate) fn serve(
        &self,
        cx: &Context<R>,
        mut round: impl FnMut() -> Result<()>,
    ) -> Result<()> {
        loop {
            let calls = self.calls.get(cx);
            let stopping = self.stopping.load(cx) != 0;
            if stopping {
                // Whoever saw `serving` set had left its work before, so the round below covers it.
                // Anyone later does its own.
                self.serving.fetch_sub(cx, 1);
            }
            round()?;
            if stopping {
                return Ok(());
            }
            self.calls.idle_until(cx, |now| now != calls);
        }
    }
}
