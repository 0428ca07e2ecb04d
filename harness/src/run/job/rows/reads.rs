//! Checking every get and scan against what the workload allows.
//!
//! A read may overtake an earlier insert, or be overtaken by a later delete. To know which, each
//! worker shows the event that it is at, on a cache line that the others seldom read. This is the
//! harness's own bookkeeping, so the simulator does not price it.

use std::ops::ControlFlow;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Release};

use crossbeam_utils::CachePadded;
use smo_protocols::Visit;
use smo_workloads::{Overlap, Row, Shown, Stamp, Workload};

/// A worker looks at the others once in this many reads.
const READS_A_WINDOW: u32 = 256;
/// The position of a worker that is not in the run.
const ABSENT: u64 = u64::MAX;

/// What the workers of a run share.
pub(super) struct ReadChecker {
    workload: Workload,
    /// The event that each worker is at. It has finished all of its own below that.
    positions: Box<[CachePadded<AtomicU64>]>,
    value_size: usize,
    has_updates: bool,
    has_deletes: bool,
}

/// What one worker has been told.
pub(super) struct ReadLog {
    worker: usize,
    /// Every event of the other workers below this had finished when the present window began.
    others_finished: u64,
    reads_left: u32,
    /// Its last put, which it must see whatever the others are doing.
    pub(super) last_put: Option<Row>,
    scans: Vec<Scan>,
    /// For each window that has ended, the scans made by then and the other workers' events that overlapped it.
    windows: Vec<(usize, Overlap)>,
    first_fault: Option<String>,
}

/// A scan whose rows were in order, and had their own values.
struct Scan {
    event: u64,
    from: u64,
    /// Its last key, or the highest there is if it ran out of rows.
    to: u64,
    shown: Shown,
}

impl ReadChecker {
    pub(super) fn new(workload: &Workload, value_size: usize, workers: usize) -> Self {
        Self {
            positions: (0..workers).map(|_| AtomicU64::new(ABSENT).into()).collect(),
            value_size,
            has_updates: workload.has_updates(),
            has_deletes: workload.has_deletes(),
            workload: workload.clone(),
        }
    }

    /// Comes before the operation has any effect.
    #[inline(always)]
    pub(super) fn begin(&self, log: &ReadLog, event: u64) {
        self.positions[log.worker].store(event, Release);
    }

    /// Judges the answer to the get of `key` that `event` made.
    #[inline(always)]
    pub(super) fn get(&self, log: &mut ReadLog, event: u64, key: u64, value: Option<&[u8]>) {
        match value {
            Some(value) if self.allows(log, key, value) => {}
            Some(_) => log.fault("get", key, "gave a value that was stale or never written"),
            None => self.miss(log, event, key),
        }
        self.count_read(log);
    }

    /// A row has its inserted value until it is updated, and then its updated one for good.
    #[inline(always)]
    fn allows(&self, log: &ReadLog, key: u64, value: &[u8]) -> bool {
        let updated = Stamp::updated(key);
        let is_inserted = Stamp::inserted(key).matches_ends(value);
        value.len() == self.value_size
            && match self.has_updates {
                false => is_inserted,
                true if log.last_put == Some(Row { key, stamp: updated }) => {
                    updated.matches_ends(value)
                }
                true => is_inserted || updated.matches_ends(value),
            }
    }

    fn miss(&self, log: &mut ReadLog, event: u64, key: u64) {
        let is_own = log.last_put.is_some_and(|put| put.key == key);
        let finished = if is_own { event } else { log.others_finished.min(event) };
        let begun = if self.has_deletes { self.others_begun(log).max(event) } else { event };
        if self.workload.must_find(event, Overlap { finished, begun }) {
            log.fault("get", key, "missed a row that was there throughout");
        }
    }

    /// Has `scan` read up to `rows` rows from the key `from` on, and returns how many it showed.
    #[inline(always)]
    pub(super) fn scan(
        &self,
        log: &mut ReadLog,
        event: u64,
        from: u64,
        rows: u32,
        scan: impl FnOnce(&mut Visit<'_>),
    ) -> u32 {
        let mut shown = Shown::default();
        let mut last = None;
        let mut is_right = true;
        scan(&mut |row| {
            is_right &= row.key >= from && Some(row.key) > last;
            is_right &= self.allows(log, row.key, row.value);
            last = Some(row.key);
            shown.rows += 1;
            shown.key_sum += u128::from(row.key);
            if shown.rows < rows { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        if !is_right || shown.rows > rows {
            log.fault("scan", from, "showed a wrong value, a key out of order or a row too many");
        }
        let to = last.filter(|_| shown.rows == rows).unwrap_or(u64::MAX);
        log.scans.push(Scan { event, from, to, shown });
        self.count_read(log);
        shown.rows
    }

    /// Judges what every worker was told in a run of `events`.
    pub(super) fn check<'a>(
        &self,
        logs: impl Iterator<Item = &'a ReadLog>,
        events: u64,
    ) -> Result<(), String> {
        let history = std::cell::LazyCell::new(|| self.workload.row_history(events));
        for log in logs {
            log.first_fault.clone().map_or(Ok(()), Err)?;
            let begun = if self.positions.len() > 1 { events } else { 0 };
            let last = (log.scans.len(), Overlap { finished: log.others_finished, begun });
            let mut start = 0;
            for &(end, others) in log.windows.iter().chain([&last]) {
                for &Scan { event, from, to, shown } in &log.scans[start..end] {
                    let overlap = Overlap {
                        finished: others.finished.min(event),
                        begun: others.begun.max(event),
                    };
                    let verdict = history.judge(from..=to, shown, overlap);
                    verdict.map_err(|fault| format!("a scan from key {from} {fault}"))?;
                }
                start = end;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn count_read(&self, log: &mut ReadLog) {
        log.reads_left -= 1;
        if log.reads_left == 0 {
            self.end_window(log);
        }
    }

    #[cold]
    fn end_window(&self, log: &mut ReadLog) {
        if log.scans.len() > log.windows.last().map_or(0, |&(end, _)| end) {
            let others = Overlap { finished: log.others_finished, begun: self.others_begun(log) };
            log.windows.push((log.scans.len(), others));
        }
        log.others_finished = self.others(log).min().unwrap_or(ABSENT);
        log.reads_left = READS_A_WINDOW;
    }

    /// The positions of the other workers.
    fn others(&self, log: &ReadLog) -> impl Iterator<Item = u64> {
        let others = self.positions.iter().enumerate().filter(|&(worker, _)| worker != log.worker);
        others.map(|(_, position)| position.load(Acquire))
    }

    /// No other worker has begun an event from this one on.
    fn others_begun(&self, log: &ReadLog) -> u64 {
        self.others(log).filter(|&position| position != ABSENT).max().map_or(0, |last| last + 1)
    }
}

impl ReadLog {
    pub(super) fn new(worker: usize) -> Self {
        Self {
            worker,
            others_finished: 0,
            reads_left: 1,
            last_put: None,
            scans: Vec::new(),
            windows: Vec::new(),
            first_fault: None,
        }
    }

    #[cold]
    fn fault(&mut self, operation: &str, key: u64, what: &str) {
        self.first_fault.get_or_insert_with(|| format!("a {operation} of key {key} {what}"));
    }
}
