//! Whether the calls on one key could have happened one at a time.
//!
//! In general that takes a search, which grows exponentially with the calls that overlap. Here no two
//! puts have the same value, so there is always a next call that loses nothing by going first.

use crate::call::{Effect, Entry, Value};

/// Whether there is an order in which each read sees the last write, and no call comes before one
/// that ended before it began.
pub(crate) fn is_linearizable(entries: &[Entry]) -> bool {
    let mut left = entries.to_vec();
    left.sort_by_key(|(call, _)| call.ended);
    let mut row = None;
    while !left.is_empty() {
        let Some(next) = next_call(&left, row) else { return false };
        if let (_, Effect::Wrote(value)) = left.remove(next) {
            row = value;
        }
    }
    true
}

/// Which call goes next, of those `left`, which are in the order in which they ended.
///
/// A read changes nothing, so one that sees `row` goes first. Next best is a put that all its reads
/// can follow at once. No other put can go, since its value would be gone before it was read. That
/// leaves the deletes, which are all alike, so the one that ended first is taken.
fn next_call(left: &[Entry], row: Option<Value>) -> Option<usize> {
    let first_end = left.first()?.0.ended;
    let first_ready = |wanted: &dyn Fn(Effect) -> bool| {
        left.iter().position(|&(call, effect)| call.began <= first_end && wanted(effect))
    };
    first_ready(&|it| matches!(it, Effect::Read(value) if value == row))
        .or_else(|| {
            first_ready(&|it| matches!(it, Effect::Wrote(Some(value)) if can_finish(left, value)))
        })
        .or_else(|| first_ready(&|it| matches!(it, Effect::Wrote(None))))
}

/// Whether every call that wrote or saw `value` can go before all the others.
fn can_finish(left: &[Entry], value: Value) -> bool {
    let has_value = |entry: &&Entry| matches!(entry.1, Effect::Wrote(row) | Effect::Read(row) if row == Some(value));
    let Some((other, _)) = left.iter().find(|entry| !has_value(entry)) else { return true };
    left.iter().filter(has_value).all(|(call, _)| call.began <= other.ended)
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use fastrand::Rng;

    use super::*;
    use crate::call::{self, Call};

    /// The definition itself: tries each call that may come next. `done` has a bit for each call.
    fn can_be_ordered(
        entries: &[Entry],
        done: u32,
        row: Option<Value>,
        tried: &mut HashSet<(u32, Option<u32>)>,
    ) -> bool {
        let left = || entries.iter().enumerate().filter(|(at, _)| done >> at & 1 == 0);
        let Some(first_end) = left().map(|(_, (call, _))| call.ended).min() else { return true };
        tried.insert((done, row.map(|value| value.0)))
            && left().filter(|(_, (call, _))| call.began <= first_end).any(|(at, (_, effect))| {
                let (Effect::Wrote(next) | Effect::Read(next)) = *effect;
                (matches!(effect, Effect::Wrote(_)) || next == row)
                    && can_be_ordered(entries, done | 1 << at, next, tried)
            })
    }

    /// Calls that take effect one at a time, but for a read now and then that sees some other row.
    fn history(rng: &mut Rng) -> Vec<Entry> {
        let mut rows = vec![None];
        let entry = |number: u32| {
            let effect = match rng.u32(..8) {
                0 | 1 => Effect::Wrote(Some(Value(number))),
                2 | 3 => Effect::Wrote(None),
                4 | 5 => Effect::Read(rows[rows.len() - 1]),
                _ => Effect::Read(rows[rng.usize(..rows.len())]),
            };
            if let Effect::Wrote(row) = effect {
                rows.push(row);
            }
            let instant = 20 + 2 * u64::from(number);
            let reach = 1 << rng.u32(..5);
            let began = instant - rng.u64(..reach);
            let ended = instant + rng.u64(1..=reach);
            (Call { worker: None, operation: call::Operation::Get, began, ended }, effect)
        };
        (1..16).map(entry).collect()
    }

    #[test]
    fn a_search_of_every_order_gives_the_same_verdicts() {
        let rng = &mut Rng::with_seed(1);
        let mut verdicts = [0; 2];
        for _ in 0..5_000 {
            let entries = history(rng);
            let expected = can_be_ordered(&entries, 0, None, &mut HashSet::new());
            assert_eq!(is_linearizable(&entries), expected, "{entries:?}");
            verdicts[usize::from(expected)] += 1;
        }
        assert!(verdicts.iter().all(|&count| count > 500), "{verdicts:?}");
    }
}
