//! The trial of one short history on real threads.

use smo_protocols::Crew;
use smo_runtime::Wait;
use smo_store::Disk;

use crate::case::{Case, Marks, marks_of};
use crate::disk::MemoryDisk;
use crate::failure::Failure;
use crate::players::Players;
use crate::real_threads::{self, StartLine};
use crate::scenario::Scenario;

/// Real threads switch so seldom that a script must be longer than under a random schedule.
const OPERATIONS: usize = 400;

pub(crate) fn run(case: &Case<'_>) -> Result<Marks, Failure> {
    let scenario = Scenario::with_operations(case.seed, OPERATIONS);
    let tree = scenario.load(case, &scenario.store(case, MemoryDisk::honest().scratch())?)?;
    // A thread with no core overlaps with nobody, and those that spin would keep it from one.
    let cores = real_threads::cores();
    let workers = scenario.workers.min(cores.max(2));
    let wait = if workers > cores { Wait::Park } else { scenario.wait };

    let players = Players::new(&*tree, &scenario.script);
    let start = StartLine::new(workers);
    let outcome = start.run(&Crew::new(&[&*tree], workers, wait), |cx| {
        start.wait(0);
        Ok(players.play(cx)?)
    })?;
    players.check(outcome.results)?;
    Ok(marks_of(&outcome.tally))
}
