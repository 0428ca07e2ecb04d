//! The state that the log's writer, its checkpointer and its data file share.

#![allow(clippy::disallowed_types, reason = "a failure and the totals steer no protocol")]

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use smo_runtime::{Runtime, Word};

use super::format::Control;
use super::format::block::Segments;
use super::lsn::Progress;
use super::{Disk, LogSettings, Lsn};
use crate::{Context, Error, Result};

/// What a log has done since it was started.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Activity {
    /// Bytes of redo written.
    pub log_bytes: u64,
    /// Writes to the log.
    pub log_writes: u64,
    /// Syncs of the log.
    pub log_syncs: u64,
    /// Checkpoints completed.
    pub checkpoints: u64,
    /// Pages that checkpoints wrote.
    pub pages_written: u64,
    /// Times that the data file was extended.
    pub file_growths: u64,
}

/// The disk, how far each of the log's parts has come, and whether any has failed.
pub(super) struct LogState<R: Runtime> {
    pub(super) disk: Arc<dyn Disk>,
    pub(super) settings: LogSettings,
    pub(super) segments: Segments,
    pub(super) written: Progress<R>,
    pub(super) synced: Progress<R>,
    pub(super) checkpointed: Progress<R>,
    failed: Word<R>,
    failure: OnceLock<Box<str>>,
    activity: Mutex<Activity>,
}

impl<R: Runtime> LogState<R> {
    /// The state of a log that goes on from `start`.
    pub(super) fn new(
        cx: &Context<R>,
        disk: Arc<dyn Disk>,
        settings: LogSettings,
        control: &Control,
        start: Lsn,
    ) -> Self {
        Self {
            disk,
            settings,
            segments: control.segments,
            written: Progress::new(cx, start),
            synced: Progress::new(cx, start),
            checkpointed: Progress::new(cx, control.checkpoint.unwrap_or(start)),
            failed: Word::default(),
            failure: OnceLock::new(),
            activity: Mutex::default(),
        }
    }

    /// Fails if a file operation has stopped the log.
    pub(super) fn check(&self, cx: &Context<R>) -> Result<()> {
        match self.failed.load(cx) {
            0 => Ok(()),
            _ => Err(Error::Disk(self.failure.get().cloned().unwrap_or_default())),
        }
    }

    /// Stops the log for good. After a failed sync the system may have dropped what it could not
    /// write, so a second try could report success falsely.
    pub(super) fn fail(&self, cx: &Context<R>, cause: &dyn ToString) {
        _ = self.failure.set(cause.to_string().into());
        if self.failed.fetch_add(cx, 1) == 0 {
            for progress in [&self.written, &self.synced, &self.checkpointed] {
                progress.abandon(cx);
            }
        }
    }

    /// Passes on the result of a file operation, and stops the log if it failed.
    pub(super) fn stop_on_error<T>(&self, cx: &Context<R>, result: Result<T>) -> Result<T> {
        result.inspect_err(|error| self.fail(cx, error))
    }

    pub(super) fn count<T>(&self, change: impl FnOnce(&mut Activity) -> T) -> T {
        change(&mut self.activity.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
