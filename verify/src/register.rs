//! Whether the calls on one key could have happened one at a time: Wing and Gong's search, which
//! remembers the states that it has been in.

use std::collections::HashSet;

use crate::call::{Effect, Entry, Value};

/// The row after `effect`, unless that is a read which could not have seen `row`.
fn step(row: Option<Value>, effect: Effect) -> Option<Option<Value>> {
    match effect {
        Effect::Wrote(value) => Some(value),
        Effect::Read(value) => (value == row).then_some(row),
    }
}

/// Whether there is an order in which each read sees the last write, and no call comes before one
/// that ended before it began.
pub(crate) fn is_linearizable(entries: &[Entry]) -> bool {
    // If they work in the order in which they ended, as most do, there is nothing to search for.
    if entries.is_sorted_by_key(|(call, _)| call.ended)
        && entries.iter().try_fold(None, |row, &(_, effect)| step(row, effect)).is_some()
    {
        return true;
    }
    // A state is the row, and the calls that have no place in the order yet.
    let mut open = vec![(None, (0..entries.len()).collect::<Vec<_>>())];
    let mut seen = HashSet::new();
    while let Some((row, left)) = open.pop() {
        let Some(first_end) = left.iter().map(|&at| entries[at].0.ended).min() else { return true };
        let ready = left.iter().filter(|&&at| entries[at].0.began <= first_end);
        let mut moves: Vec<_> =
            ready.filter_map(|&at| Some((at, step(row, entries[at].1)?))).collect();
        // A read changes nothing, so one that can go now loses nothing by going first.
        if let Some(&read) = moves.iter().find(|&&(at, _)| matches!(entries[at].1, Effect::Read(_)))
        {
            moves = vec![read];
        }
        for (placed, row) in moves.into_iter().rev() {
            let state = (row, left.iter().copied().filter(|&at| at != placed).collect::<Vec<_>>());
            if seen.insert(state.clone()) {
                open.push(state);
            }
        }
    }
    false
}

#[cfg(test)]
mod tests {
    use porcupine_rs::{Model, Operation, check_operations};

    use super::*;
    use crate::call::{self, Call};

    #[derive(Clone, Debug)]
    struct Register;

    impl Model for Register {
        type State = Option<Value>;
        type Op = Effect;
        type Metadata = ();

        fn init() -> Self::State {
            None
        }

        fn step(row: &Self::State, effect: &Effect) -> (bool, Self::State) {
            match *effect {
                Effect::Wrote(value) => (true, value),
                Effect::Read(value) => (value == *row, *row),
            }
        }
    }

    #[test]
    fn porcupine_gives_the_same_verdicts() {
        let (mut rng, mut verdicts) = (fastrand::Rng::with_seed(1), [0; 2]);
        for _ in 0..5_000 {
            let entries: Vec<Entry> = (0..rng.usize(1..12))
                .map(|_| {
                    let began = rng.u64(..30);
                    let call = Call {
                        worker: None,
                        operation: call::Operation::Get,
                        began,
                        ended: began + rng.u64(1..15),
                    };
                    let value = Some(rng.u32(..3)).filter(|&value| value > 0).map(Value);
                    (call, if rng.bool() { Effect::Wrote(value) } else { Effect::Read(value) })
                })
                .collect();
            let operations = entries.iter().map(|&(call, op)| Operation::<Register> {
                client_id: None,
                call_time: call.began as i64,
                return_time: call.ended as i64,
                op,
                metadata: None,
            });
            let expected = check_operations(&operations.collect::<Vec<_>>());
            assert_eq!(is_linearizable(&entries), expected, "{entries:?}");
            verdicts[usize::from(expected)] += 1;
        }
        assert!(verdicts.iter().all(|&count| count > 1_000), "{verdicts:?}");
    }
}
