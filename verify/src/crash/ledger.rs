//! What was written and what was acknowledged, against which the recovered rows are checked.
//!
//! A worker keeps each key that it writes until its commit returns, as a row lock would. So the
//! writes of one key have one order, and the recovered row must be what one of them left.

use std::collections::BTreeMap;

use smo_store::Key;

use crate::call::Value;
use crate::failure::{Check, Failure};

/// A put, or a delete if it has no value. Its times only order it among the others.
struct Write {
    value: Option<Value>,
    worker: usize,
    began: u64,
    acknowledged: Option<u64>,
}

pub(super) struct Ledger {
    loaded: BTreeMap<Key, Value>,
    writes: BTreeMap<Key, Vec<Write>>,
    clock: u64,
}

impl Ledger {
    pub(super) fn new(loaded: &[(Key, Value)]) -> Self {
        Self { loaded: loaded.iter().copied().collect(), writes: BTreeMap::new(), clock: 0 }
    }

    /// Notes a write that is about to begin, unless another worker has the key.
    pub(super) fn begin(&mut self, worker: usize, key: Key, value: Option<Value>) -> bool {
        let writes = self.writes.entry(key).or_default();
        let is_free =
            writes.last().is_none_or(|it| it.worker == worker || it.acknowledged.is_some());
        if is_free {
            self.clock += 1;
            writes.push(Write { value, worker, began: self.clock, acknowledged: None });
        }
        is_free
    }

    /// Notes that this worker's commit has returned.
    pub(super) fn acknowledge(&mut self, worker: usize) {
        self.clock += 1;
        for write in self.writes.values_mut().flatten().filter(|write| write.worker == worker) {
            write.acknowledged.get_or_insert(self.clock);
        }
    }

    /// Checks the recovered rows. Unless commits were `promised` to outlive this crash, the newest
    /// may be lost, but none that returned before a surviving write began.
    pub(super) fn check(&self, rows: &BTreeMap<Key, Value>, promised: bool) -> Result<(), Failure> {
        let survivors = rows.iter().filter_map(|(key, &value)| {
            self.writes.get(key)?.iter().find(|write| write.value == Some(value))
        });
        let horizon = survivors.map(|write| write.began).max().unwrap_or(0);
        let must_survive =
            |write: &Write| write.acknowledged.is_some_and(|at| promised || at < horizon);

        for &key in rows.keys().chain(self.loaded.keys()).chain(self.writes.keys()) {
            let found = rows.get(&key).copied();
            let writes = self.writes.get(&key);
            let writes = writes.map_or(&[][..], Vec::as_slice);
            let loaded = self.loaded.get(&key).copied();
            let states: Vec<_> =
                [loaded].into_iter().chain(writes.iter().map(|it| it.value)).collect();
            let oldest = writes.iter().rposition(must_survive).map_or(0, |write| write + 1);
            if !states[oldest..].contains(&found) {
                let show =
                    |state: Option<Value>| state.map_or("no row".into(), |it| it.to_string());
                let found_text = show(found);
                let due = show(states[oldest]);
                return Err(match found.is_none() || states.contains(&found) {
                    true => Failure::new(
                        Check::LostCommit,
                        format!("key {key} has {found_text}, yet {due} was acknowledged since"),
                    ),
                    false => Failure::new(
                        Check::PhantomRow,
                        format!("key {key} has {found_text}, which was never written to it"),
                    ),
                });
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_states_that_a_crash_may_leave_pass() {
        let mut ledger = Ledger::new(&[(1, Value(1))]);
        assert!(ledger.begin(0, 1, None) && !ledger.begin(1, 1, Some(Value(9))));
        ledger.acknowledge(0);
        assert!(ledger.begin(1, 2, Some(Value(2))));
        let verdict = |rows: &[(Key, u32)], promised| {
            let rows = rows.iter().map(|&(key, value)| (key, Value(value))).collect();
            ledger.check(&rows, promised).err().map(|failure| failure.check)
        };
        assert_eq!(
            [verdict(&[], true), verdict(&[(2, 2)], true), verdict(&[(1, 1)], false)],
            [None; 3]
        );
        assert_eq!(verdict(&[(1, 1)], true), Some(Check::LostCommit));
        assert_eq!(verdict(&[(1, 1), (2, 2)], false), Some(Check::LostCommit));
        assert_eq!(verdict(&[(1, 9)], false), Some(Check::PhantomRow));
        assert_eq!(verdict(&[(3, 2)], false), Some(Check::PhantomRow));
    }
}
