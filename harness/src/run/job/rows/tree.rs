//! One loaded tree, and the workload's operations on it.

use std::hint::black_box;
use std::sync::Arc;

use smo_protocols::{Place, Tree, Visit};
use smo_results::RunResult;
use smo_runtime::Runtime;
use smo_store::{Context, Store};
use smo_workloads::{Action, Op, Row, Stamp, Workload};

use super::RowJob;
use super::compare::Expected;
use super::reads::{ReadChecker, ReadLog};
use crate::error::Result;
use crate::run::counters::{Counted, Counter};
use crate::run::driver::Transactions;
use crate::run::interrupt;
use crate::run::job::outline::{Loaded, tree_shape};
use crate::run::settings::Settings;

/// Bytes after a worker's buffers that keep other workers' off their cache lines.
const PADDING: usize = 128;
/// A longer scan would make the rehearsal outlast the run.
const MOST_REHEARSED_ROWS: usize = 1000;

/// A tree that holds a workload's first rows.
pub(crate) struct RowTree<R: Runtime> {
    tree: Box<dyn Tree<R>>,
    workload: Workload,
    value_size: usize,
    is_ordered: bool,
    reads: ReadChecker,
    has_reads: bool,
    /// The workload's event that a run begins with.
    pub(crate) first_event: u64,
}

/// A worker's buffers, and how many operations of each kind it ran.
pub(crate) struct State {
    written: Vec<u8>,
    read: Vec<u8>,
    counts: Counts,
    /// The event in hand.
    event: u64,
    log: ReadLog,
}

#[derive(Default)]
struct Counts {
    puts: u64,
    gets: u64,
    missed_gets: u64,
    deletes: u64,
    scans: u64,
    scanned_rows: u64,
}

impl<R: Runtime> RowTree<R> {
    pub(crate) fn load(
        job: &RowJob,
        settings: &Settings,
        workers: usize,
        cx: &Context<R>,
        store: &Arc<Store<R>>,
    ) -> Result<Self> {
        let tree = settings.protocol.create(cx, store, settings.tree.layout, job.shape)?;
        let mut rows = job.workload.load().take_while(|_| !interrupt::requested());
        let [leaves, inner] = job.fills();
        tree.storage().load_filled(cx, leaves, inner, &mut |value| {
            let row = rows.next()?;
            row.stamp.fill(value);
            Some(row.key)
        })?;
        let workload = job.workload.clone();
        let value_size = job.shape.value_size;
        Ok(Self {
            tree,
            is_ordered: workload.has_predecessors(),
            reads: ReadChecker::new(&workload, value_size, workers),
            has_reads: workload.has_reads(),
            workload,
            value_size,
            first_event: 0,
        })
    }

    #[inline(always)]
    fn get(&self, cx: &Context<R>, state: &mut State, key: u64) {
        let found = self.tree.get(cx, key, &mut state.read).is_some();
        state.counts.gets += 1;
        state.counts.missed_gets += u64::from(!found);
        self.reads.get(&mut state.log, state.event, key, found.then_some(&state.read));
    }

    #[inline(always)]
    fn put(&self, cx: &Context<R>, state: &mut State, row: Row) -> smo_store::Result<()> {
        state.counts.puts += 1;
        state.log.last_put = Some(row);
        self.tree.put(cx, row.key, &state.written).map(drop)
    }
}

impl<R: Runtime> Transactions<R> for RowTree<R> {
    type State = State;
    type Prepared = Op;

    fn state(&self, worker: usize) -> State {
        let buffer = || {
            let mut buffer = Vec::with_capacity(self.value_size + PADDING);
            buffer.resize(self.value_size, 0);
            buffer
        };
        let log = ReadLog::new(worker);
        self.reads.begin(&log, self.first_event);
        State { written: buffer(), read: buffer(), counts: Counts::default(), event: 0, log }
    }

    #[inline(always)]
    fn prepare(&self, state: &mut State, event: u64) -> Op {
        state.event = self.first_event + event;
        let op = self.workload.op(state.event);
        if let Action::Put(stamp) | Action::ReadModifyWrite(stamp) = op.action {
            stamp.fill(&mut state.written);
        }
        op
    }

    #[inline(always)]
    fn is_ordered(&self) -> bool {
        self.is_ordered
    }

    #[inline(always)]
    fn predecessor(&self, op: &Op) -> Option<u64> {
        op.after
    }

    #[inline(always)]
    fn execute(&self, cx: &Context<R>, state: &mut State, op: Op) -> smo_store::Result<()> {
        if self.has_reads {
            self.reads.begin(&state.log, state.event);
        }
        match op.action {
            Action::Put(stamp) => self.put(cx, state, Row { key: op.key, stamp }),
            Action::Get => {
                self.get(cx, state, op.key);
                Ok(())
            }
            Action::ReadModifyWrite(stamp) => {
                self.get(cx, state, op.key);
                self.put(cx, state, Row { key: op.key, stamp })
            }
            Action::Delete => {
                state.counts.deletes += 1;
                self.tree.delete(cx, op.key)
            }
            Action::Scan { rows } => {
                let scan = |visit: &mut Visit<'_>| self.tree.scan(cx, op.key, visit);
                let shown = self.reads.scan(&mut state.log, state.event, op.key, rows, scan);
                state.counts.scans += 1;
                state.counts.scanned_rows += u64::from(shown);
                Ok(())
            }
        }
    }

    /// Checks made-up answers. The verdicts stay in a state that is thrown away.
    #[inline(always)]
    fn rehearse(&self, state: &mut State, op: Op) {
        let State { log, event, read, .. } = state;
        match op.action {
            Action::Get | Action::ReadModifyWrite(_) => {
                let first_word = read.len().min(8);
                Stamp::inserted(op.key).fill(&mut read[..first_word]);
                self.reads.begin(log, *event);
                self.reads.get(log, *event, op.key, Some(black_box(read)));
            }
            Action::Scan { rows } => {
                let row = |key| smo_protocols::Row::new(key, read, Place::Unknown);
                self.reads.scan(log, *event, op.key, rows, |visit| {
                    let mut keys = (op.key..=u64::MAX).take(MOST_REHEARSED_ROWS);
                    _ = keys.try_for_each(|key| black_box(&mut *visit)(row(key)));
                });
            }
            Action::Put(_) | Action::Delete => _ = black_box((state, op)),
        }
    }

    fn idle(&self, cx: &Context<R>) {
        self.tree.idle(cx);
    }

    fn reset(&self, state: &mut State) {
        state.counts = Counts::default();
    }
}

impl<R: Runtime> Loaded<R> for RowTree<R> {
    fn trees(&self) -> Vec<&dyn Tree<R>> {
        vec![&*self.tree]
    }

    fn verify(&self, events: u64, states: &[State], result: &mut RunResult) -> Result<(), String> {
        let mut expected = Expected(self.workload.rows_after(events));
        let mut rows = Ok(());
        let survey = smo_protocols::check(self.tree.storage(), &mut |key, value| {
            if rows.is_ok() {
                rows = expected.row(key, value);
            }
        });
        // Damage to the structure comes first, since it explains wrong rows.
        let survey = survey.map_err(|damage| damage.to_string())?;
        result.tree = tree_shape(&survey);
        rows.and_then(|()| expected.end())?;
        self.reads.check(states.iter().map(|state| &state.log), events)
    }

    fn report(&self, states: &[State], result: &mut RunResult) {
        for state in states {
            let Counts { puts, gets, missed_gets, deletes, scans, scanned_rows } = state.counts;
            for (counter, count) in [
                (Counter::Puts, puts),
                (Counter::Gets, gets),
                (Counter::MissedGets, missed_gets),
                (Counter::Deletes, deletes),
                (Counter::Scans, scans),
                (Counter::ScannedRows, scanned_rows),
            ] {
                counter.add(count, result);
            }
        }
    }
}
