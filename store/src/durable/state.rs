//! The state that the log's writer, its checkpointer and its data file share.

#![allow(clippy::disallowed_types, reason = "a failure and the totals steer no protocol")]

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crossbeam_utils::CachePadded;
use smo_runtime::{Runtime, Word};

use super::format::Control;
use super::format::block::Segments;
use super::lsn::Progress;
use super::notifier::Notifier;
use super::{Commit, Disk, LogSettings, Lsn};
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

/// How far a group has come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    Written,
    Synced,
}

impl Stage {
    fn awaited_by(commit: Commit) -> Self {
        if commit == Commit::Fsync { Self::Synced } else { Self::Written }
    }
}

/// The disk, how far each of the log's parts has come, and whether any has failed.
pub(super) struct LogState<R: Runtime> {
    pub(super) disk: Arc<dyn Disk>,
    pub(super) settings: LogSettings,
    pub(super) segments: Segments,
    pub(super) written: Arc<Progress<R>>,
    pub(super) synced: Arc<Progress<R>>,
    pub(super) checkpointed: Progress<R>,
    /// Of the stage that commits wait for.
    pub(super) notifier: Notifier<R>,
    failed: Word<R>,
    failure: OnceLock<Box<str>>,
    /// Apart, since the writer changes it at every write and committers read the rest.
    activity: CachePadded<Mutex<Activity>>,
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
        let [written, synced] = [(); 2].map(|()| Arc::new(Progress::new(cx, start)));
        let awaited = match Stage::awaited_by(settings.commit) {
            Stage::Written => written.clone(),
            Stage::Synced => synced.clone(),
        };
        Self {
            disk,
            settings,
            segments: control.segments,
            written,
            synced,
            checkpointed: Progress::new(cx, control.checkpoint.unwrap_or(start)),
            notifier: Notifier::new(awaited, settings.buffer_bytes),
            failed: Word::default(),
            failure: OnceLock::new(),
            activity: CachePadded::default(),
        }
    }

    /// The stage that commits wait for.
    pub(super) fn commit_stage(&self) -> Stage {
        Stage::awaited_by(self.settings.commit)
    }

    pub(super) fn progress(&self, stage: Stage) -> &Progress<R> {
        match stage {
            Stage::Written => &self.written,
            Stage::Synced => &self.synced,
        }
    }

    pub(super) fn advance(&self, cx: &Context<R>, stage: Stage, bytes: u64) {
        self.progress(stage).advance(cx, bytes);
        if stage == self.commit_stage() {
            self.notifier.moved(cx);
        }
    }

    /// Waits until `stage` has reached `lsn`, or the log has failed.
    pub(super) fn wait_for(&self, cx: &Context<R>, stage: Stage, lsn: Lsn) {
        let progress = self.progress(stage);
        // On few cores, spinning through a sync only takes the writer's core.
        if stage != self.commit_stage() || stage == Stage::Synced && !self.notifier.duty().helps(cx)
        {
            progress.wait_for(cx, lsn);
        } else if progress.get(cx) < lsn {
            self.notifier.wait_for(cx, lsn);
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
            for progress in [&*self.written, &*self.synced, &self.checkpointed] {
                progress.abandon(cx);
            }
            self.notifier.moved(cx);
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
