//! The names under which a result keeps its counts and its further figures.

use clap::ValueEnum;
use smo_results::RunResult;
use smo_runtime::Count;
use smo_text::name_of;

/// What the harness counts, beside the [`Count`]s of the threads and the counts of a table.
#[derive(Clone, Copy, Debug, ValueEnum)]
#[value(rename_all = "snake_case")]
pub(crate) enum Counter {
    Puts,
    Gets,
    MissedGets,
    Deletes,
    Scans,
    ScannedRows,
    SelectedRows,
    /// Unlike the other operations' counters, it covers the warm-up.
    SelectChecksum,
    LogBytes,
    LogWrites,
    LogSyncs,
    Checkpoints,
    PagesWritten,
    FileGrowths,
}

/// A key of a result's `counters`.
pub(crate) trait Counted: Copy {
    fn key(self) -> String;

    /// Its count, if the run kept one.
    fn find(self, result: &RunResult) -> Option<u64> {
        result.counters.get(&self.key()).copied()
    }

    /// How often it happened. What a run did not count did not happen.
    fn of(self, result: &RunResult) -> u64 {
        self.find(result).unwrap_or_default()
    }

    fn add(self, count: u64, result: &mut RunResult) {
        *result.counters.entry(self.key()).or_default() += count;
    }
}

impl Counted for Counter {
    fn key(self) -> String {
        name_of(&self)
    }
}

impl Counted for Count {
    fn key(self) -> String {
        self.name().into()
    }
}

impl Counted for smo_tables::TableCount {
    fn key(self) -> String {
        name_of(&self)
    }
}

/// A key of a result's `metrics`, which only some runs have.
#[derive(Clone, Copy, Debug, ValueEnum)]
#[value(rename_all = "snake_case")]
pub(crate) enum Gauge {
    HarnessNs,
    OrderWaitNs,
    /// The TPS of the whole run over that of its first half, less one.
    Drift,
    /// Of the worker that most often found its CPU taken.
    CpuQueuedShare,
    /// Of a warm-up that the clock ended, and that changed the tree.
    WarmupEvents,
    PoolFrames,
    /// The share of the requests for a page that needed no read.
    HitRate,
    /// The wait for the disk that was for a free frame.
    DiskFrameNs,
    /// The wait for the disk with the index latch held in SX or X.
    DiskIndexSxNs,
    /// Of the rest, that with the root or an inner page held.
    DiskInnerNs,
    /// Of the rest, that with the index latch held in S.
    #[value(name = "disk_index_s_ns")]
    DiskIndexSNs,
    IndexPages,
    IndexHeight,
    UndoPeakBytes,
    GppBytes,
    GppHitRatio,
    GppRightAtEnd,
    GppIndexGrowth,
    GppTableGrowth,
}

impl Gauge {
    pub(crate) fn of(self, result: &RunResult) -> Option<f64> {
        result.metrics.get(&name_of(&self)).copied()
    }

    pub(crate) fn set(self, value: f64, result: &mut RunResult) {
        result.metrics.insert(name_of(&self), value);
    }
}
