//! Syncing the log. With a thread of its own for that, the writer goes on writing meanwhile.

use std::sync::Arc;

use smo_runtime::{Io, Locked, Runtime};

use super::duty::Duty;
use super::lsn::log_latch;
use super::state::{LogState, Stage};
use super::{FileId, Lsn};
use crate::{Context, Result};

/// Makes what is written durable. While no thread serves it, those who need a sync do their own.
pub struct Flusher<R: Runtime> {
    state: Arc<LogState<R>>,
    /// How far the log is synced. Its latch is held throughout a sync.
    durable: Locked<R, Lsn>,
    duty: Duty<R>,
}

impl<R: Runtime> Flusher<R> {
    pub(super) fn new(state: Arc<LogState<R>>, start: Lsn) -> Self {
        Self { state, durable: Locked::new(log_latch(), start), duty: Duty::new() }
    }

    /// How its thread is started and stopped.
    pub fn duty(&self) -> &Duty<R> {
        &self.duty
    }

    /// The flusher's thread. It also returns when the log fails.
    pub fn serve(&self, cx: &Context<R>) -> Result<()> {
        self.duty.serve(cx, || self.sync(cx, self.state.written.get(cx)))
    }

    /// Sees to it that the log becomes durable up to `lsn`, which is written.
    pub(super) fn request(&self, cx: &Context<R>, lsn: Lsn) -> Result<()> {
        if self.duty.helps(cx) {
            self.duty.call(cx);
            return Ok(());
        }
        self.sync(cx, lsn)
    }

    /// Syncs all that is written, unless the log is durable up to `lsn` already.
    pub(super) fn sync(&self, cx: &Context<R>, lsn: Lsn) -> Result<()> {
        let state = &*self.state;
        let mut durable = self.durable.lock(cx);
        let written = state.written.get(cx);
        state.check(cx)?;
        if *durable < lsn {
            let _phase = cx.phase("log sync");
            for segment in state.segments.number(*durable)..=state.segments.number(written) {
                state.stop_on_error(cx, state.disk.sync(FileId::Redo(segment)))?;
                cx.io(Io::Sync);
            }
            state.count(|activity| activity.log_syncs += 1);
            state.advance(cx, Stage::Synced, written - std::mem::replace(&mut *durable, written));
        }
        Ok(())
    }
}
