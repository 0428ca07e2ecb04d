//! The trial of a table: workers run transfers and audits under one random schedule.

#[cfg(test)]
mod tests;

use clap::ValueEnum;
use fastrand::Rng;
use smo_protocols::{CrewError, Outcome};
use smo_runtime::{Pct, Runtime, Sim, Simulation, Wait, Word};
use smo_store::{Context, Store, StoreConfig};
use smo_tables::{Counts, Options, Table, TableCount};
use smo_text::name_of;

use crate::bank::Bank;
use crate::case::{Case, Marks, marks_of};
use crate::failure::{Check, Failure};
use crate::plant::Plant;
use crate::scenario::perturb;
use crate::script::{below, one_of};

const PAGE_SIZE: usize = 4096;
/// More than any bank needs, and yet under a huge page, which each trial would have to clear.
const PAGES: u32 = 480;
/// The final purge, and a thread for each tree.
const BACKGROUND_THREADS: usize = 3;
const EVENTS: u64 = 48;
/// About how many scheduling points a transfer or an audit passes.
const STEPS_PER_EVENT: u64 = 250;

pub(crate) fn run(case: &Case<'_>) -> Result<Marks, Failure> {
    let rng = &mut Rng::with_seed(case.seed).fork();
    let mut options = one_of(rng, &Options::all().collect::<Vec<_>>());
    options.layout = case.layout;
    options.record_cap = Some(one_of(rng, &[4, 4, 5, 8]));
    let workers = one_of(rng, &[2, 3, 4, 6]);
    let wait = one_of(rng, &[Wait::Spin, Wait::Yield, Wait::Park, Wait::Innodb]);
    let mut config = StoreConfig::new(PAGE_SIZE, PAGES, workers + BACKGROUND_THREADS);
    config.expected = 0;
    config.extent = one_of(rng, &[1, 2]);
    let store = Store::new(case.arena, config)?;
    let table = Table::<Sim>::create(&Context::alone(), &store, case.protocol, options)?;

    // Few accounts make deadlocks, and many make splits and merges.
    let mut bank = Bank::new(one_of(rng, &[2, 3, 6, 12, 24]), case.seed);
    bank.flaw = case.plant.and_then(Plant::flaw);
    let mut schedule = Pct::new(case.seed, STEPS_PER_EVENT * EVENTS);
    schedule.preemptions = 4 << below(rng, 8);
    schedule.most_held = one_of(rng, &[0, workers / 2]);
    perturb(&mut schedule, rng);
    let mut simulation = Simulation::pct(schedule);
    simulation.fault = case.plant.and_then(Plant::fault);
    let outcome = trade(&bank, &table, &simulation, workers, wait, EVENTS)?;

    bank.check(&table, EVENTS).map_err(|cause| {
        let mvcc = name_of(&options.mvcc);
        let gpp = name_of(&options.gpp);
        Failure::new(Check::Transfers, format!("{cause}, with --mvcc {mvcc} and --gpp {gpp}"))
    })?;
    let mut marks = marks_of(&outcome.tally);
    for &event in TableCount::value_variants() {
        marks.push((
            name_of(&event).into(),
            outcome.results.iter().map(|counts| counts[event]).sum(),
        ));
    }
    Ok(marks)
}

/// Loads the accounts into an empty table, and has `workers` threads run the first `events`.
fn trade<R: Runtime>(
    bank: &Bank<R>,
    table: &Table<R>,
    host: &R::Host,
    workers: usize,
    wait: Wait,
    events: u64,
) -> Result<Outcome<Counts>, CrewError> {
    table.load(host, (0..bank.transfers.accounts()).map(|account| bank.opening_row(account)))?;
    let next = Word::default();
    table.crew(workers, wait).run(host, |cx| {
        let mut session = table.session();
        for event in std::iter::repeat_with(|| next.fetch_add(cx, 1)).take_while(|&it| it < events)
        {
            bank.run(table, cx, &mut session, event)?;
            cx.complete();
        }
        Ok(session.counts)
    })
}
