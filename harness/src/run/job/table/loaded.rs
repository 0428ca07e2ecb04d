//! A loaded table, and the workload's transactions on it.

use std::sync::Arc;

use smo_protocols::{Background, Tree};
use smo_results::RunResult;
use smo_runtime::Runtime;
use smo_store::{Context, Store};
use smo_tables::{Counts, Session, Table};
use smo_verify::Bank;
use smo_workloads::{Statement, TableMix, TableWorkload};

use super::expected::Expected;
use super::statements::{self, Answers, SortBuffer};
use super::{TableJob, figures};
use crate::error::Result;
use crate::run::counters::{Counted, Counter};
use crate::run::driver::Transactions;
use crate::run::interrupt;
use crate::run::job::outline::Loaded;
use crate::run::settings::{Load, Settings, TableSettings};

pub(crate) struct LoadedTable<R: Runtime> {
    table: Table<R>,
    workload: TableWorkload,
    /// Runs the transactions of `transfer`.
    bank: Option<Bank<R>>,
}

/// A worker's buffers and counts.
pub(crate) struct State {
    session: Session,
    statements: Vec<Statement>,
    sorted: SortBuffer,
    answers: Answers,
}

impl<R: Runtime> LoadedTable<R> {
    pub(crate) fn load(
        job: &TableJob,
        settings: &Settings,
        cx: &Context<R>,
        store: &Arc<Store<R>>,
        host: &R::Host,
    ) -> Result<Self> {
        let table = Table::create(cx, store, &settings.protocol, job.options)?;
        let workload = job.workload.clone();
        let bank = (workload.mix() == TableMix::Transfer)
            .then(|| Bank::new(workload.rows(), settings.workload.seed));
        let row = |id| match &bank {
            Some(bank) => bank.opening_row(id - 1),
            None => statements::row(id, workload.loaded_k(id), 0),
        };
        let ids = workload.ids(job.load == Load::Random).take_while(|_| !interrupt::requested());
        table.load(host, ids.map(row))?;
        Ok(Self { table, workload, bank })
    }
}

impl<R: Runtime> Transactions<R> for LoadedTable<R> {
    type State = State;
    type Prepared = u64;

    fn state(&self, _worker: usize) -> State {
        let mut state = State {
            session: self.table.session(),
            statements: Vec::new(),
            sorted: Vec::with_capacity(TableSettings::DEFAULT_RANGE as usize),
            answers: Answers::default(),
        };
        // Sizes the buffer.
        self.prepare(&mut state, 0);
        state
    }

    fn prepare(&self, state: &mut State, event: u64) -> u64 {
        self.workload.statements(event, &mut state.statements);
        event
    }

    fn execute(&self, cx: &Context<R>, state: &mut State, event: u64) -> smo_store::Result<()> {
        let State { session, statements, sorted, answers } = state;
        if let Some(bank) = &self.bank {
            return bank.run(&self.table, cx, session, event);
        }
        // What a deadlock's victim was told does not count.
        let committed = self.table.transact(cx, session, |transaction| {
            let mut answers = *answers;
            for &statement in &*statements {
                statements::execute(cx, transaction, statement, &mut answers, sorted)?;
            }
            Ok(answers)
        })?;
        *answers = committed.unwrap_or(*answers);
        Ok(())
    }

    /// A table keeps nothing between transactions.
    fn idle(&self, _: &Context<R>) {}

    fn reset(&self, state: &mut State) {
        state.session.counts = Counts::default();
        state.answers = Answers { checksum: state.answers.checksum, ..Answers::default() };
    }
}

impl<R: Runtime> Loaded<R> for LoadedTable<R> {
    fn trees(&self) -> Vec<&dyn Tree<R>> {
        self.table.trees().into()
    }

    fn background(&self) -> Option<&dyn Background<R>> {
        Some(self.table.final_purge())
    }

    fn verify(&self, events: u64, _: &[State], result: &mut RunResult) -> Result<(), String> {
        let survey = match &self.bank {
            Some(bank) => bank.check(&self.table, events)?,
            None => {
                let mut expected = Expected::new(&self.workload, events);
                let survey = self.table.check(|row| expected.row(row))?;
                expected.end(Counter::SelectChecksum.of(result) as u32)?;
                survey
            }
        };
        figures::record(&survey, result);
        Ok(())
    }

    fn report(&self, states: &[State], result: &mut RunResult) {
        let mut checksum = 0u32;
        for State { session, answers, .. } in states {
            let Answers { gets, scans, puts, deletes, selected_rows, .. } = *answers;
            let asked = [
                (Counter::Gets, gets),
                (Counter::Scans, scans),
                (Counter::Puts, puts),
                (Counter::Deletes, deletes),
                (Counter::SelectedRows, selected_rows),
            ];
            session.counts.each().for_each(|(counter, count)| counter.add(count, result));
            asked.into_iter().for_each(|(counter, count)| counter.add(count, result));
            checksum = checksum.wrapping_add(answers.checksum);
        }
        Counter::SelectChecksum.add(checksum.into(), result);
    }
}
