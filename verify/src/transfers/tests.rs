//! The bank on real threads, and over a long run.

use smo_protocols::{Choice, Protocols};
use smo_runtime::{Cpus, Machine, Native};
use smo_store::{Arena, LayoutKind};
use smo_tables::{Gpp, Mvcc, TableSurvey};

use super::*;
use crate::bank::Flaw;

const WORKERS: usize = 4;

/// The checked table, and the most pages that it took.
fn checked<R: Runtime>(
    host: &R::Host,
    (protocol, options): (&Choice, Options),
    flaw: Option<Flaw>,
    events: u64,
) -> Result<(TableSurvey, u32), String> {
    let mut config = StoreConfig::new(PAGE_SIZE, 4096, WORKERS + BACKGROUND_THREADS);
    config.expected = 0;
    config.extent = 2;
    let store = Store::new(&Arena::default(), config).unwrap();
    let options = Options { record_cap: Some(4), ..options };
    let table = Table::create(&Context::alone(), &store, protocol, options).unwrap();
    let mut bank = Bank::<R>::new(10, 1);
    bank.flaw = flaw;
    trade(&bank, &table, host, WORKERS, Wait::Park, events).unwrap();
    Ok((bank.check(&table, events)?, store.peak_pages(&Context::alone())))
}

#[test]
fn real_threads_keep_the_total() {
    let variants = Protocols::built_in().variants();
    let protocols = variants.iter().filter(|it| it.info().keeps_rows);
    for (protocol, &layout) in protocols.zip(LayoutKind::value_variants().iter().cycle()) {
        for options in Options::all().map(|options| Options { layout, ..options }) {
            checked::<Native>(&Cpus::unpinned(), (protocol, options), None, 1500)
                .unwrap_or_else(|cause| panic!("{protocol}, {options:?}: {cause}"));
        }
    }
}

#[test]
fn real_threads_expose_each_flaw() {
    let olc = Protocols::built_in().parse("olc").unwrap();
    for (flaw, symptom) in
        [(Flaw::LostUpdate, "update was lost"), (Flaw::SplitCommit, "wrong total")]
    {
        for &mvcc in Mvcc::value_variants() {
            let setup = (&olc, Options::new(Gpp::Off, mvcc));
            let attempt = |_| checked::<Native>(&Cpus::unpinned(), setup, Some(flaw), 5000).err();
            let caught = (0..100).find_map(attempt);
            assert!(caught.as_ref().is_some_and(|it| it.contains(symptom)), "{flaw:?}: {caught:?}");
        }
    }
}

#[test]
fn memory_stays_flat() {
    let olc = Protocols::built_in().parse("olc").unwrap();
    let host = Simulation::timed(&Machine::default(), WORKERS, PAGE_SIZE);
    for &mvcc in Mvcc::value_variants() {
        let [short, long] = [500, 10_000].map(|events| {
            let setup = (&olc, Options::new(Gpp::Off, mvcc));
            let (survey, pages) = checked::<Sim>(&host, setup, None, events).unwrap();
            (survey.undo_peak_bytes, pages)
        });
        let is_flat = long.0 < 3 * short.0 && long.1 < 2 * short.1;
        assert!(
            is_flat,
            "20 times the transactions took {long:?} bytes and pages, against {short:?}"
        );
    }
}
