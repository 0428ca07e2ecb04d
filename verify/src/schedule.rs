//! The trial of one random schedule: workers play a script on one tree, and everything is checked.

use std::collections::HashMap;
use std::ops::ControlFlow;
use std::sync::{Mutex, MutexGuard};

use smo_protocols::{Crew, CrewError, Place, Tree, check};
use smo_runtime::{Sim, Thread};
use smo_store::{Context, Error, Index, Key, Level, PageNo, Store};

use crate::call::{Call, Effect, Operation, Value};
use crate::case::{Case, Marks, marks_of};
use crate::failure::Failure;
use crate::history::History;
use crate::latch_order::LatchOrder;
use crate::scenario::Scenario;
use crate::script::{Action, Script};

/// The mark of a trial in which the store ran out of pages.
const FULL_STORE: &str = "full_store";

pub(crate) fn run(case: &Case<'_>) -> Result<Marks, Failure> {
    let scenario = Scenario::new(case.seed);
    let tree = scenario.load(case, &Store::new(case.arena, scenario.store)?)?;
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
    let Notes { mut history, bad_scan, .. } = players.notes.into_inner().expect("no holder panics");
    bad_scan.map_or(Ok(()), Err)?;
    let outcome = match ending {
        // All that a full store promises is this error, and no stall.
        Err(CrewError::Store(Error::Full { .. })) if ballast.is_some() => {
            return Ok(vec![(FULL_STORE.into(), 1)]);
        }
        ending => ending?,
    };

    let cx = Context::alone();
    let mut rows = Vec::new();
    ballast.into_iter().flatten().for_each(|page| index.free(&cx, page, Level::LEAF));
    let survey = check(tree.storage(), &mut |key, bytes| rows.push((key, Value::of(bytes))))?;
    history.note_scan(Call::FINAL_CHECK, (*scenario.script.keys.start(), usize::MAX), &rows)?;
    history.check()?;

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

/// Where the workers play.
struct Players<'a> {
    tree: &'a dyn Tree<Sim>,
    /// Never held across a scheduling point, so it orders nothing.
    notes: Mutex<Notes<'a>>,
}

struct Notes<'a> {
    unplayed: std::slice::Iter<'a, (Key, Action)>,
    history: History,
    /// The leaf that each key was last seen in. Splits and merges make these stale.
    guesses: HashMap<Key, PageNo>,
    bad_scan: Option<Failure>,
}

impl<'a> Players<'a> {
    fn new(tree: &'a dyn Tree<Sim>, script: &'a Script) -> Self {
        let mut history = History::new(script.keys.clone());
        for &(key, value) in &script.rows {
            history.note(Call::LOAD, key, Effect::Wrote(Some(value)));
        }
        let unplayed = script.operations.iter();
        let guesses = HashMap::new();
        Self { tree, notes: Mutex::new(Notes { unplayed, history, guesses, bad_scan: None }) }
    }

    fn notes(&self) -> MutexGuard<'_, Notes<'a>> {
        self.notes.lock().expect("no holder panics")
    }

    fn next_operation(&self) -> Option<(Key, Action)> {
        self.notes().unplayed.next().copied()
    }

    /// One worker.
    fn play(&self, cx: &Context<Sim>) -> Result<(), Error> {
        let mut bytes = vec![0; self.tree.storage().index().shape().value_size];
        while let Some((key, action)) = self.next_operation() {
            self.perform(cx, key, action, &mut bytes)?;
            cx.complete();
        }
        Ok(())
    }

    fn perform(
        &self,
        cx: &Context<Sim>,
        key: Key,
        action: Action,
        bytes: &mut [u8],
    ) -> Result<(), Error> {
        let tree = self.tree;
        let began = cx.now_ns();
        let call = |operation| Call { worker: Some(cx.id()), operation, began, ended: cx.now_ns() };
        let note = |operation, effect| self.notes().history.note(call(operation), key, effect);
        match action {
            Action::Put(value) => {
                value.fill(bytes);
                self.remember(key, tree.put(cx, key, bytes)?);
                note(Operation::Put, Effect::Wrote(Some(value)));
            }
            Action::Delete => {
                tree.delete(cx, key)?;
                note(Operation::Delete, Effect::Wrote(None));
            }
            Action::Get => {
                let place = tree.get(cx, key, bytes).inspect(|&place| self.remember(key, place));
                note(Operation::Get, Effect::Read(place.map(|_| Value::of(bytes))));
            }
            Action::GetAt(wild) => {
                let guess = self.notes().guesses.get(&key).copied();
                // A miss says nothing of the row.
                if tree.get_at(cx, guess.unwrap_or(PageNo::new(wild)), key, bytes) {
                    note(Operation::GetAt, Effect::Read(Some(Value::of(bytes))));
                }
            }
            Action::Scan(limit) => {
                let rows = self.scan(cx, key, limit);
                let mut notes = self.notes();
                if let Err(failure) =
                    notes.history.note_scan(call(Operation::Scan), (key, limit), &rows)
                {
                    notes.bad_scan.get_or_insert(failure);
                }
            }
            Action::Idle => tree.idle(cx),
        }
        Ok(())
    }

    fn scan(&self, cx: &Context<Sim>, from: Key, limit: usize) -> Vec<(Key, Value)> {
        let mut rows = Vec::new();
        self.tree.scan(cx, from, &mut |row| {
            rows.push((row.key, Value::of(row.value)));
            self.remember(row.key, row.place);
            if rows.len() < limit { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        rows
    }

    fn remember(&self, key: Key, place: Place) {
        if let Place::Leaf(leaf) = place {
            self.notes().guesses.insert(key, leaf);
        }
    }
}
