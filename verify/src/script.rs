//! The rows and operations of one trial, shaped to make pages split and merge.
//!
//! Writes come in waves that fill, drain or hammer a stretch of keys, and reads stay close to the
//! writes. Workers take the operations in turn, so one that is preempted wakes to a changed tree.

use std::ops::{Range, RangeInclusive};

use fastrand::Rng;
use smo_store::Key;

use crate::call::Value;

/// The widest stretch of keys that a wave covers.
const WIDEST_WAVE: usize = 48;

/// What is done to a key.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Action {
    Put(Value),
    Delete,
    Get,
    /// Looks in the leaf where the key was last seen, or else in this page.
    GetAt(u32),
    /// Visits at most this many rows.
    Scan(usize),
    /// Lets go of what the thread keeps between operations.
    Idle,
}

pub(crate) struct Script {
    /// Every key that is used.
    pub(crate) keys: RangeInclusive<Key>,
    /// The rows to load, in order.
    pub(crate) rows: Vec<(Key, Value)>,
    pub(crate) operations: Vec<(Key, Action)>,
    /// Whether a worker gets a key again after a write that others overlapped. The script's own reads
    /// have moved on by the time that a delayed write lands.
    pub(crate) reads_back: bool,
}

/// One of `choices`. Listing one twice makes it twice as likely.
pub(crate) fn one_of<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[below(rng, choices.len())]
}

/// The same on hosts of any word size.
pub(crate) fn below(rng: &mut Rng, bound: usize) -> usize {
    rng.u32(..bound as u32) as usize
}

/// A put or a delete of the key with this rank.
#[derive(Clone, Copy)]
struct Write {
    rank: usize,
    is_put: bool,
}

/// Writes a script. It knows keys by their ranks, from zero.
struct Author<'r> {
    rng: &'r mut Rng,
    /// Which keys there would be by now, on one thread.
    present: Vec<bool>,
    /// Keys whose rank is a multiple of this are loaded and never written: every scan must show them.
    fixed_every: Option<usize>,
    /// The waves keep near this rank, so that they meet.
    focus: usize,
}

impl Script {
    /// A script whose keys are at most `highest`. It has `least` operations or more, but for one
    /// in 16, which just deletes every row.
    pub(crate) fn new(rng: &mut Rng, highest: Key, least: usize) -> Self {
        let len = one_of(rng, &[3, 3, 6, 12, 24, 24, 48, 48, 96, 160]);
        let lowest = one_of(rng, &[0, 0, 1000, highest - (len as Key - 1)]);
        let key = |rank: usize| lowest + rank as Key;
        let keys = key(0)..=key(len - 1);
        let mut values = (1..).map(Value);
        let mut author = Author::new(rng, len);
        let loaded = (0..len).filter(|&rank| author.present[rank]);
        let rows: Vec<_> = loaded.map(key).zip(&mut values).collect();

        if below(author.rng, 16) == 0 && !rows.is_empty() {
            let ranks = (0..len).filter(|&rank| author.present[rank]).collect();
            let deletes = author.arrange(ranks).into_iter().map(|rank| (key(rank), Action::Delete));
            return Self { keys, rows, operations: deletes.collect(), reads_back: false };
        }
        let wanted = one_of(author.rng, &[30, 60, 120]).max(least);
        let reads_in_8 = one_of(author.rng, &[1, 3, 6]);
        let mut operations = Vec::new();
        while operations.len() < wanted {
            for (Write { rank, is_put }, value) in author.waves().into_iter().zip(&mut values) {
                if below(author.rng, 8) < reads_in_8 {
                    let (rank, action) = author.read_near(rank);
                    operations.push((key(rank), action));
                }
                operations
                    .push((key(rank), if is_put { Action::Put(value) } else { Action::Delete }));
            }
        }
        Self { keys, rows, operations, reads_back: below(author.rng, 4) > 0 }
    }

    /// Whether it does nothing but delete.
    pub(crate) fn only_deletes(&self) -> bool {
        self.operations.iter().all(|(_, action)| matches!(action, Action::Delete))
    }
}

impl<'r> Author<'r> {
    fn new(rng: &'r mut Rng, len: usize) -> Self {
        let fixed_every = one_of(rng, &[None, None, None, None, Some(2), Some(2), Some(8)]);
        let loaded_in_4 = one_of(rng, &[0, 1, 2, 2, 3, 4]);
        let anywhere = below(rng, len);
        let focus = one_of(rng, &[0, anywhere, anywhere, len - 1]);
        let mut author = Self { rng, present: Vec::new(), fixed_every, focus };
        for rank in 0..len {
            let loaded = author.is_fixed(rank) || below(author.rng, 4) < loaded_in_4;
            author.present.push(loaded);
        }
        author
    }

    fn is_fixed(&self, rank: usize) -> bool {
        self.fixed_every.is_some_and(|every| rank.is_multiple_of(every))
    }

    /// One wave, or two shuffled together so that splits run beside merges.
    fn waves(&mut self) -> Vec<Write> {
        let mut waves = [self.wave(), if self.rng.bool() { self.wave() } else { Vec::new() }];
        std::iter::from_fn(|| {
            let first = below(self.rng, 2);
            waves[first].pop().or_else(|| waves[1 - first].pop())
        })
        .collect()
    }

    fn wave(&mut self) -> Vec<Write> {
        let mut writes = match below(self.rng, 5) {
            0 => self.hammer(),
            kind => self.sweep(kind % 2 == 0),
        };
        writes.retain(|write| !self.is_fixed(write.rank));
        writes.iter().rev().for_each(|write| self.present[write.rank] = write.is_put);
        writes
    }

    /// Fills or drains a stretch.
    fn sweep(&mut self, is_put: bool) -> Vec<Write> {
        let width = one_of(self.rng, &[8, 16, WIDEST_WAVE, WIDEST_WAVE]);
        let ranks = self.stretch(width).filter(|&rank| self.present[rank] != is_put);
        let ranks = ranks.collect();
        self.arrange(ranks).into_iter().map(|rank| Write { rank, is_put }).collect()
    }

    /// Upwards, downwards or in no order.
    fn arrange(&mut self, mut ranks: Vec<usize>) -> Vec<usize> {
        match below(self.rng, 3) {
            0 => ranks.reverse(),
            1 => ranks.sort_by_cached_key(|_| self.rng.u32(..)),
            _ => {}
        }
        ranks
    }

    /// Puts and deletes a few keys again and again.
    fn hammer(&mut self) -> Vec<Write> {
        let width = one_of(self.rng, &[2, 3, 6]);
        let ranks = self.stretch(width);
        let write =
            |_| Write { rank: ranks.start + below(self.rng, ranks.len()), is_put: self.rng.bool() };
        (0..16).map(write).collect()
    }

    /// `width` ranks around the focus, or all if there are fewer.
    fn stretch(&mut self, width: usize) -> Range<usize> {
        let len = self.present.len();
        let width = width.min(len);
        let start = self.focus.saturating_sub(below(self.rng, width)).min(len - width);
        start..start + width
    }

    fn read_near(&mut self, rank: usize) -> (usize, Action) {
        let rng = &mut *self.rng;
        let last = self.present.len() - 1;
        let near = (rank + below(rng, 5)).saturating_sub(2).min(last);
        let near = one_of(rng, &[rank, near]);
        let before = rank.saturating_sub(below(rng, 12));
        match below(rng, 16) {
            0..7 => (near, Action::Get),
            7..10 => (near, Action::GetAt(rng.u32(..32))),
            10 => (near, Action::Idle),
            11..15 => (before, Action::Scan(one_of(rng, &[3, 8, 16]))),
            _ => (one_of(rng, &[0, before]), Action::Scan(usize::MAX)),
        }
    }
}
