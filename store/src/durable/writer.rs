//! The log writer. Each write takes every group that is ready, which is all there is to group commit.

use std::sync::Arc;

use smo_runtime::{Backoff, Io, Locked, Runtime};

use super::buffer::Buffer;
use super::duty::Duty;
use super::flusher::Flusher;
use super::format::block::{self, PAYLOAD};
use super::lsn::log_latch;
use super::state::{LogState, Stage};
use super::{Commit, FileId, Lsn, SECTOR};
use crate::{Context, Result};

/// A sync that must also record a file's new length takes far longer. So where commits wait for
/// syncs, a write that lengthens its file goes on with zeros to a multiple of this.
const ZEROED_AHEAD: u64 = 256 << 10;

/// The end of the log on disk.
struct Tail {
    end: Lsn,
    /// The stream from the start of the last block on.
    stream: Vec<u8>,
    blocks: Vec<u8>,
    /// The last file written, and its length.
    file: (FileId, u64),
}

/// Takes groups from the buffer to the disk. While no thread serves it, those who wait do its work.
pub struct Writer<R: Runtime> {
    state: Arc<LogState<R>>,
    buffer: Buffer<R>,
    tail: Locked<R, Tail>,
    pub(super) flusher: Flusher<R>,
    duty: Duty<R>,
}

impl<R: Runtime> Writer<R> {
    pub(super) fn new(state: Arc<LogState<R>>, buffer: Buffer<R>, start: Lsn) -> Self {
        let file = state.segments.place(start);
        let tail = Tail { end: start, stream: Vec::new(), blocks: Vec::new(), file };
        Self {
            flusher: Flusher::new(state.clone(), start),
            state,
            buffer,
            tail: Locked::new(log_latch(), tail),
            duty: Duty::new(),
        }
    }

    /// How its thread is started and stopped.
    pub fn duty(&self) -> &Duty<R> {
        &self.duty
    }

    /// The writer's thread. It also returns when the log fails.
    pub fn serve(&self, cx: &Context<R>) -> Result<()> {
        let stage = self.state.commit_stage();
        self.duty.serve(cx, || self.write_up_to(cx, self.buffer.reserved(cx), stage))
    }

    /// Reserves a place for a group, copies it there, and returns its end.
    pub(super) fn append(&self, cx: &Context<R>, group: &[u8]) -> Lsn {
        let range = self.buffer.reserve(cx, group.len());
        self.wait_for(cx, self.buffer.lap_before(range.end), Stage::Written);
        self.buffer.fill(cx, range.clone(), group);
        range.end
    }

    /// The end of the last group that has a place.
    pub(super) fn reserved(&self, cx: &Context<R>) -> Lsn {
        self.buffer.reserved(cx)
    }

    /// Waits until the log is written or synced up to `lsn`, or has failed.
    pub(super) fn wait_for(&self, cx: &Context<R>, lsn: Lsn, stage: Stage) {
        if self.state.progress(stage).get(cx) >= lsn {
            return;
        }
        if self.duty.is_served(cx) {
            self.duty.call(cx);
        } else {
            // A failure is kept, and comes up at the commit.
            _ = self.write_up_to(cx, lsn, stage);
        }
        self.state.wait_for(cx, stage, lsn);
    }

    /// Makes the log durable up to `lsn`, whatever commits wait for.
    pub(super) fn flush(&self, cx: &Context<R>, lsn: Lsn) -> Result<()> {
        self.wait_for(cx, lsn, Stage::Written);
        self.flusher.sync(cx, lsn)
    }

    /// Writes the groups before `lsn`, each of which has a place and so is sure to arrive.
    fn write_up_to(&self, cx: &Context<R>, lsn: Lsn, stage: Stage) -> Result<()> {
        let mut backoff = Backoff::default();
        loop {
            let written = self.state.written.get(cx);
            self.state.check(cx)?;
            if stage == Stage::Synced {
                self.flusher.request(cx, written)?;
            }
            if written >= lsn {
                return Ok(());
            }
            if !self.state.stop_on_error(cx, self.write_ready(cx))? {
                backoff.snooze(cx, log_latch());
            }
        }
    }

    /// Writes the groups that are ready, and says whether there were any.
    fn write_ready(&self, cx: &Context<R>) -> Result<bool> {
        let state = &*self.state;
        let tail = &mut *self.tail.lock(cx);
        let end = self.buffer.take(cx, tail.end, &mut tail.stream);
        let synced = state.synced.get(cx);
        // After a failure nobody waits for room, so what was just taken may be anything.
        state.check(cx)?;
        if end == tail.end {
            return Ok(false);
        }
        let _phase = cx.phase("log write");
        let mut start = block::start_of(tail.end);
        let mut stream = tail.stream.as_slice();
        while !stream.is_empty() {
            let (file, offset) = state.segments.place(start);
            let room = (state.segments.file_bytes() - offset) as usize / SECTOR * PAYLOAD;
            let (part, rest) = stream.split_at(room.min(stream.len()));
            tail.blocks.clear();
            block::encode(part, start, synced, &mut tail.blocks);
            let reach = (file, offset + tail.blocks.len() as u64);
            if state.settings.commit == Commit::Fsync && reach > tail.file {
                let len = reach.1.next_multiple_of(ZEROED_AHEAD).min(state.segments.file_bytes());
                tail.blocks.resize((len - offset) as usize, 0);
                tail.file = (file, len);
            }
            cx.io(Io::Write { bytes: tail.blocks.len() as u64 });
            state.disk.write(file, offset, &tail.blocks)?;
            start = start + part.len() as u64;
            stream = rest;
        }
        tail.stream.drain(..tail.stream.len() / PAYLOAD * PAYLOAD);
        let bytes = end - std::mem::replace(&mut tail.end, end);
        state.count(|activity| {
            activity.log_writes += 1;
            activity.log_bytes += bytes;
        });
        state.advance(cx, Stage::Written, bytes);
        Ok(true)
    }
}
