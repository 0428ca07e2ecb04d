//! The trial of one random schedule: workers play a script on one tree, and everything is checked.

use smo_protocols::{Crew, CrewError};
use smo_runtime::{Sim, Thread};
use smo_store::{Context, Disk, Error, Index, Level, PageNo};

use crate::case::{Case, Marks, marks_of};
use crate::disk::MemoryDisk;
use crate::failure::Failure;
use crate::latch_order::LatchOrder;
use crate::players::Players;
use crate::scenario::Scenario;

/// The mark of a trial in which the store ran out of pages.
const FULL_STORE: &str = "full_store";

pub(crate) fn run(case: &Case<'_>) -> Result<Marks, Failure> {
    let scenario = Scenario::new(case.seed);
    let tree = scenario.load(case, &scenario.store(case, MemoryDisk::honest().scratch())?)?;
    let index = tree.storage().index();
    let ballast = scenario.pages_left.map(|left| fill_store(index, left)).transpose()?;

    let players = Players::new(&*tree, &scenario.script);
    let order = LatchOrder::new(vec![tree.clone()], case.protocol.info().descent_pages);
    let watch = |thread: &mut Thread<Sim>, name: &str| order.watch(thread, name);
    let mut crew = Crew::new(&[&*tree], scenario.workers, scenario.wait);
    crew.on_start = &watch;
    let ending = crew.run(&scenario.simulation(case), |cx| players.play(cx));

    // A breach of the order is the likely cause of any stall.
    order.check()?;
    let outcome = match ending {
        // All that a full store promises is this error, and no stall.
        Err(CrewError::Store(Error::Full { .. })) if ballast.is_some() => {
            return Ok(vec![(FULL_STORE.into(), 1)]);
        }
        ending => ending?,
    };

    let cx = Context::alone();
    ballast.into_iter().flatten().for_each(|page| index.free(&cx, page, Level::LEAF));
    let survey = players.check(outcome.results)?;

    let emptied = survey.rows == 0 && scenario.script.only_deletes();
    let mut marks = marks_of(&outcome.tally);
    marks.extend([
        (FULL_STORE.into(), 0),
        ("emptied".into(), u64::from(emptied)),
        // No failure, since a protocol need not merge.
        ("emptied_but_tall".into(), u64::from(emptied && survey.height > 1)),
    ]);
    Ok(marks)
}

/// Allocates pages until only about `left` are free, and returns them.
fn fill_store(index: &Index<Sim>, left: usize) -> Result<Vec<PageNo>, Error> {
    let cx = Context::alone();
    let store = index.store();
    let mut pages = Vec::new();
    while (store.peak_pages(&cx) as usize) + left < store.config().capacity as usize {
        pages.extend(index.allocate::<1>(&cx, Level::LEAF)?);
    }
    Ok(pages)
}
