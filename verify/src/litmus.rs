//! Litmus tests: two real threads make two calls each, with nothing in between.
//!
//! Reading a shared clock is a fence, and would hide a store that is still in its core's buffer. So a
//! round has no times. It passes if some interleaving of the two threads' calls explains what they saw.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use fastrand::Rng;
use smo_protocols::{Crew, Tree};
use smo_runtime::{Native, Wait};
use smo_store::{Context, Key, Shape, Store, StoreConfig};

use crate::call::{Call, Effect, Entry, Operation, Value};
use crate::case::{Case, Marks, marks_of};
use crate::failure::{Check, Failure};
use crate::real_threads::StartLine;
use crate::register::is_linearizable;
use crate::script::one_of;

const ROUNDS: usize = 1000;
/// On a busy host each round may cost a time slice, so a trial ends early after this long.
const LONGEST: Duration = Duration::from_millis(50);
const PAGE_SIZE: usize = 4096;
const PAGES: u32 = 480;

/// A call on the first or the second of a round's two keys.
type Step = (Operation, Key);
/// What each thread calls, in order.
type Program = [[Step; 2]; 2];
/// What each of a thread's calls did or saw.
type Effects = [Effect; 2];

/// The patterns that processors are known to reorder, each with its name in reports.
const PATTERNS: [(&str, Program); 4] = {
    use Operation::{Delete, Get, Put, Scan};
    [
        ("put_then_get", [[(Put, 0), (Get, 1)], [(Put, 1), (Get, 0)]]),
        ("put_then_scan", [[(Put, 0), (Scan, 1)], [(Put, 1), (Scan, 0)]]),
        ("delete_then_get", [[(Delete, 0), (Get, 1)], [(Delete, 1), (Get, 0)]]),
        ("message_passing", [[(Put, 0), (Put, 1)], [(Get, 1), (Get, 0)]]),
    ]
};

/// Each order of four calls that keeps both threads' own: whose call comes at each time.
const INTERLEAVINGS: [[usize; 4]; 6] =
    [[0, 1, 0, 1], [0, 0, 1, 1], [1, 1, 0, 0], [1, 0, 1, 0], [0, 1, 1, 0], [1, 0, 0, 1]];

#[derive(Clone, Copy)]
struct Round {
    /// Its place in [`PATTERNS`].
    pattern: usize,
    first_key: Key,
    /// Whether both rows are there when it begins.
    is_filled: bool,
}

/// A call, with room for its answer.
///
/// A round's calls are prepared before the first and looked at after the last. A store waits for only
/// a few dozen instructions, and even copying a result in between can make the core drain its buffer.
struct Request {
    operation: Operation,
    key: Key,
    bytes: [u8; 8],
    is_found: bool,
}

pub(crate) fn run(case: &Case<'_>) -> Result<Marks, Failure> {
    let rng = &mut Rng::with_seed(case.seed).fork();
    let shape = Shape::new(PAGE_SIZE, 8, 8).capped(one_of(rng, &[16, 16, 32, 64]));
    let mut config = StoreConfig::new(PAGE_SIZE, PAGES, 2);
    config.expected = 0;
    config.extent = 4;
    let store = Store::new(case.arena, config)?;
    let tree = case.protocol.create(&Context::alone(), &store, case.layout, shape)?;
    let rounds = rounds(rng);
    let longest_delay = one_of(rng, &[128, 128, 1024]);

    let start = StartLine::new(2);
    let began = Instant::now();
    let outcome = start.run(&Crew::new(&[&*tree], 2, Wait::Park), |cx| {
        let mut seen = Vec::with_capacity(ROUNDS);
        let mut delays = Rng::with_seed(case.seed ^ cx.id() as u64).fork();
        for (number, round) in rounds.iter().enumerate() {
            let steps = PATTERNS[round.pattern].1[cx.id()];
            let [first, second] = &mut steps.map(|step| Request::new(round, step));
            tree.idle(cx);
            if began.elapsed() > LONGEST || !start.wait(number) {
                break;
            }
            // The last to reach the line would otherwise always be a cache miss ahead of the other.
            for turn in 0..delays.u32(..longest_delay) {
                std::hint::black_box(turn);
            }
            first.make(&*tree, cx)?;
            second.make(&*tree, cx)?;
            seen.push([first.effect(), second.effect()]);
        }
        Ok(seen)
    })?;

    let mut played = [0; PATTERNS.len()];
    for (round, (&ours, &theirs)) in
        rounds.iter().zip(outcome.results[0].iter().zip(&outcome.results[1]))
    {
        round.check([ours, theirs])?;
        played[round.pattern] += 1;
    }
    smo_protocols::check(tree.storage(), &mut |_, _| {})?;
    let mut marks = marks_of(&outcome.tally);
    marks.extend(PATTERNS.iter().zip(played).map(|(&(name, _), rounds)| (name.into(), rounds)));
    Ok(marks)
}

/// Keys ascend, so that both threads meet in the last leaf, and buffers come into play.
fn rounds(rng: &mut Rng) -> Vec<Round> {
    let next = |last: &Round| {
        let pattern = one_of(rng, &[0, 0, 0, 1, 2, 3]);
        let deletes = |pattern: usize| PATTERNS[pattern].1[0][0].0 == Operation::Delete;
        let is_filled = deletes(pattern) && !deletes(last.pattern);
        Some(Round {
            pattern,
            first_key: last.first_key + if is_filled { 0 } else { 2 },
            is_filled,
        })
    };
    let first = Round { pattern: 0, first_key: 1, is_filled: false };
    std::iter::successors(Some(first), next).take(ROUNDS).collect()
}

impl Request {
    fn new(round: &Round, (operation, offset): Step) -> Self {
        let key = round.first_key + offset;
        let mut bytes = [0; 8];
        if operation == Operation::Put {
            Value(key as u32).fill(&mut bytes);
        }
        Self { operation, key, bytes, is_found: false }
    }

    #[inline(always)]
    fn make(&mut self, tree: &dyn Tree<Native>, cx: &Context<Native>) -> Result<(), Failure> {
        match self.operation {
            Operation::Put => _ = tree.put(cx, self.key, &self.bytes)?,
            Operation::Delete => tree.delete(cx, self.key)?,
            Operation::Scan => tree.scan(cx, self.key, &mut |row| {
                self.is_found = row.key == self.key;
                self.bytes.copy_from_slice(row.value);
                ControlFlow::Break(())
            }),
            _ => self.is_found = tree.get(cx, self.key, &mut self.bytes).is_some(),
        }
        Ok(())
    }

    fn effect(&self) -> Effect {
        let value = Value::of(&self.bytes);
        match self.operation {
            Operation::Put => Effect::Wrote(Some(value)),
            Operation::Delete => Effect::Wrote(None),
            _ => Effect::Read(self.is_found.then_some(value)),
        }
    }
}

impl Round {
    fn check(&self, seen: [Effects; 2]) -> Result<(), Failure> {
        let program = PATTERNS[self.pattern].1;
        let explains = |order: &[usize; 4]| {
            (0..2).all(|offset| is_linearizable(&self.history(offset, order, seen)))
        };
        if INTERLEAVINGS.iter().any(explains) {
            return Ok(());
        }
        let mut detail =
            String::from("no order of these calls on two threads explains what they saw:");
        for (worker, (steps, effects)) in program.into_iter().zip(seen).enumerate() {
            for ((operation, offset), effect) in steps.into_iter().zip(effects) {
                let key = self.first_key + offset;
                detail +=
                    &format!("\n  worker {worker}'s {} of key {key} {effect}", operation.name());
            }
        }
        Err(Failure::new(Check::Linearizability, detail))
    }

    /// The calls on one key, had the threads taken their turns in this `order`.
    fn history(&self, offset: Key, order: &[usize; 4], seen: [Effects; 2]) -> Vec<Entry> {
        let before = self.is_filled.then_some(Value((self.first_key + offset) as u32));
        let mut entries = vec![(Call::LOAD, Effect::Wrote(before))];
        let mut made = [0; 2];
        for (time, &worker) in (1..).zip(order) {
            let (operation, key) = PATTERNS[self.pattern].1[worker][made[worker]];
            if key == offset {
                let call = Call { worker: Some(worker), operation, began: time, ended: time };
                entries.push((call, seen[worker][made[worker]]));
            }
            made[worker] += 1;
        }
        entries
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_get_may_miss_the_other_threads_put_but_not_both() {
        let round = Round { pattern: 0, first_key: 1, is_filled: false };
        let passes = |sees: [bool; 2]| {
            let effects = |own: u32, theirs: u32, sees: bool| {
                [Effect::Wrote(Some(Value(own))), Effect::Read(sees.then_some(Value(theirs)))]
            };
            round.check([effects(1, 2, sees[0]), effects(2, 1, sees[1])]).is_ok()
        };
        let outcomes = [[true, true], [true, false], [false, true], [false, false]];
        assert_eq!(outcomes.map(passes), [true, true, true, false]);
    }
}
