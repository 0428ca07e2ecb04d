//! Workers that play a script on one tree, on any runtime, and the check of what they saw.

use std::ops::ControlFlow;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize};

use smo_protocols::{Place, Survey, Tree};
use smo_runtime::Runtime;
use smo_store::{Context, Error, Key, PageNo};

use crate::call::{Call, Effect, Operation, Value};
use crate::failure::Failure;
use crate::history::History;
use crate::script::{Action, Script};

/// In place of a guess, until the key has been seen. No tree has a page 0.
const UNSEEN: u32 = 0;

/// The simulator does not see these atomics, so under it they order nothing. On real cores the clock
/// is a fence, which is why [`litmus`](crate::litmus) does without one.
pub(crate) struct Players<'a, R: Runtime> {
    tree: &'a dyn Tree<R>,
    script: &'a Script,
    played: AtomicUsize,
    clock: AtomicU64,
    /// The leaf that each key was last seen in. Splits and merges make these stale.
    guesses: Vec<AtomicU32>,
}

/// One call that has returned.
pub(crate) struct Sighting {
    call: Call,
    key: Key,
    answer: Answer,
}

enum Answer {
    Row(Effect),
    /// A scan's limit, and its rows.
    Rows(usize, Vec<(Key, Value)>),
}

impl Sighting {
    /// Whether it is a write during which another call began or ended.
    fn is_overlapped_write(&self) -> bool {
        matches!(self.answer, Answer::Row(Effect::Wrote(_)))
            && self.call.ended > self.call.began + 1
    }
}

impl<'a, R: Runtime> Players<'a, R> {
    pub(crate) fn new(tree: &'a dyn Tree<R>, script: &'a Script) -> Self {
        let guesses = script.keys.clone().map(|_| UNSEEN.into()).collect();
        Self { tree, script, played: 0.into(), clock: 1.into(), guesses }
    }

    /// One worker. It takes the script's next operation until none is left.
    pub(crate) fn play(&self, cx: &Context<R>) -> Result<Vec<Sighting>, Error> {
        let mut bytes = vec![0; self.tree.storage().index().shape().value_size];
        let mut sightings = Vec::new();
        while let Some(&(key, action)) =
            self.script.operations.get(self.played.fetch_add(1, Relaxed))
        {
            let sighting = self.call(cx, key, action, &mut bytes)?;
            let reads_back = self.script.reads_back
                && sighting.as_ref().is_some_and(Sighting::is_overlapped_write);
            sightings.extend(sighting);
            if reads_back {
                sightings.extend(self.call(cx, key, Action::Get, &mut bytes)?);
            }
        }
        Ok(sightings)
    }

    fn call(
        &self,
        cx: &Context<R>,
        key: Key,
        action: Action,
        bytes: &mut [u8],
    ) -> Result<Option<Sighting>, Error> {
        let began = self.clock.fetch_add(1, SeqCst);
        let performed = self.perform(cx, key, action, bytes)?;
        let ended = self.clock.fetch_add(1, SeqCst);
        cx.complete();
        Ok(performed.map(|(operation, answer)| Sighting {
            call: Call { worker: Some(cx.id()), operation, began, ended },
            key,
            answer,
        }))
    }

    /// Checks the tree at rest, and the history of every worker's `sightings`.
    pub(crate) fn check(&self, sightings: Vec<Vec<Sighting>>) -> Result<Survey, Failure> {
        let mut history = History::new(self.script.keys.clone());
        for &(key, value) in &self.script.rows {
            history.note(Call::LOAD, key, Effect::Wrote(Some(value)));
        }
        let mut sightings: Vec<_> = sightings.into_iter().flatten().collect();
        sightings.sort_by_key(|sighting| sighting.call.ended);
        for Sighting { call, key, answer } in sightings {
            match answer {
                Answer::Row(effect) => history.note(call, key, effect),
                Answer::Rows(limit, rows) => history.note_scan(call, (key, limit), &rows)?,
            }
        }
        let mut rows = Vec::new();
        let note = &mut |key, bytes: &[u8]| rows.push((key, Value::of(bytes)));
        let survey = smo_protocols::check(self.tree.storage(), note)?;
        history.note_scan(Call::FINAL_CHECK, (*self.script.keys.start(), usize::MAX), &rows)?;
        history.check().map(|()| survey)
    }

    /// Gives nothing for a call that says nothing of the row.
    fn perform(
        &self,
        cx: &Context<R>,
        key: Key,
        action: Action,
        bytes: &mut [u8],
    ) -> Result<Option<(Operation, Answer)>, Error> {
        let (operation, effect) = match action {
            Action::Put(value) => {
                value.fill(bytes);
                self.remember(key, self.tree.put(cx, key, bytes)?);
                (Operation::Put, Effect::Wrote(Some(value)))
            }
            Action::Delete => {
                self.tree.delete(cx, key)?;
                (Operation::Delete, Effect::Wrote(None))
            }
            Action::Get => {
                let place = self.tree.get(cx, key, bytes).inspect(|&it| self.remember(key, it));
                (Operation::Get, Effect::Read(place.map(|_| Value::of(bytes))))
            }
            Action::GetAt(wild) => {
                let seen = self.guess(key).map(|it| it.load(Relaxed)).filter(|&it| it != UNSEEN);
                if !self.tree.get_at(cx, PageNo::new(seen.unwrap_or(wild)), key, bytes) {
                    return Ok(None);
                }
                (Operation::GetAt, Effect::Read(Some(Value::of(bytes))))
            }
            Action::Scan(limit) => {
                return Ok(Some((Operation::Scan, Answer::Rows(limit, self.scan(cx, key, limit)))));
            }
            Action::Idle => {
                self.tree.idle(cx);
                return Ok(None);
            }
        };
        Ok(Some((operation, Answer::Row(effect))))
    }

    fn scan(&self, cx: &Context<R>, from: Key, limit: usize) -> Vec<(Key, Value)> {
        // A scan that goes round in circles has repeated a key by then.
        let most = limit.min(self.guesses.len() + 1);
        let mut rows = Vec::new();
        self.tree.scan(cx, from, &mut |row| {
            rows.push((row.key, Value::of(row.value)));
            self.remember(row.key, row.place);
            if rows.len() < most { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        rows
    }

    /// None for a key that the script never uses, which only a broken scan shows.
    fn guess(&self, key: Key) -> Option<&AtomicU32> {
        self.guesses.get(usize::try_from(key.checked_sub(*self.script.keys.start())?).ok()?)
    }

    fn remember(&self, key: Key, place: Place) {
        if let (Place::Leaf(leaf), Some(guess)) = (place, self.guess(key)) {
            guess.store(leaf.get(), Relaxed);
        }
    }
}
