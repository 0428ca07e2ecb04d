//! Waiting at a commit, as in InnoDB: spin while cores are free, then sleep by log block.
//!
//! A wake-up costs the waker as much as a write to the log does. So the thread that moves the log on
//! wakes only the notifier, and that wakes only the committers whose blocks were reached.

use std::sync::Arc;

use crossbeam_utils::CachePadded;
use smo_runtime::{Runtime, Signal, Word};

use super::Lsn;
use super::duty::Duty;
use super::format::block::PAYLOAD;
use super::lsn::{Progress, log_latch};
use crate::{Context, Result};

/// How long a committer spins: the default of `innodb_log_wait_for_write_spin_delay`.
const SPIN_PAUSES: u32 = 25_000;
/// There is a signal for each this many bytes of the log buffer: 2,048 by default, as in InnoDB.
const BUFFER_BYTES_A_SIGNAL: usize = 4096;

/// Wakes the committers that sleep on one stage of the log.
pub struct Notifier<R: Runtime> {
    progress: Arc<Progress<R>>,
    /// By block number, round and round. Blocks that share one only wake each other in vain.
    blocks: Box<[Signal<R>]>,
    sleepers: CachePadded<Word<R>>,
    duty: Duty<R>,
}

impl<R: Runtime> Notifier<R> {
    pub(super) fn new(progress: Arc<Progress<R>>, buffer_bytes: usize) -> Self {
        let signals = (buffer_bytes / BUFFER_BYTES_A_SIGNAL).max(1);
        Self {
            progress,
            blocks: (0..signals).map(|_| Signal::default()).collect(),
            sleepers: CachePadded::default(),
            duty: Duty::new(),
        }
    }

    /// How its thread is started and stopped.
    pub fn duty(&self) -> &Duty<R> {
        &self.duty
    }

    /// The notifier's thread.
    pub fn serve(&self, cx: &Context<R>) -> Result<()> {
        let mut told = Lsn::default();
        self.duty.serve(cx, || {
            let reached = self.progress.get(cx);
            if reached > told {
                let blocks =
                    (block_before(told + 1)..=block_before(reached)).take(self.blocks.len());
                blocks.for_each(|block| _ = self.signal(block).add(cx, 1));
                told = reached;
            }
            Ok(())
        })
    }

    /// Called after its stage has moved on, or has been abandoned.
    pub(super) fn moved(&self, cx: &Context<R>) {
        // An update and not a load: either it finds a new sleeper, or that sleeper sees the move.
        if self.duty.helps(cx) && self.sleepers.fetch_add(cx, 0) > 0 {
            self.duty.call(cx);
        }
    }

    /// Waits until its stage has reached `lsn`, or has been abandoned.
    pub(super) fn wait_for(&self, cx: &Context<R>, lsn: Lsn) {
        cx.waiting(log_latch(), || {
            if self.progress.spin_for(cx, lsn, SPIN_PAUSES) {
                return;
            }
            match self.duty.helps(cx) {
                true => self.sleep_until(cx, lsn),
                false => self.progress.wait_for(cx, lsn),
            }
        });
    }

    fn sleep_until(&self, cx: &Context<R>, lsn: Lsn) {
        let signal = self.signal(block_before(lsn));
        self.sleepers.fetch_add(cx, 1);
        loop {
            let told = signal.get(cx);
            if self.progress.get(cx) >= lsn {
                break;
            }
            signal.idle_until(cx, |now| now != told);
        }
        self.sleepers.fetch_sub(cx, 1);
    }

    fn signal(&self, block: u64) -> &Signal<R> {
        &self.blocks[(block % self.blocks.len() as u64) as usize]
    }
}

/// The number of the block that holds the last byte before `lsn`.
fn block_before(lsn: Lsn) -> u64 {
    lsn.0.saturating_sub(1) / PAYLOAD as u64
}
