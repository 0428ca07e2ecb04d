//! What was asked of each key and what came back, checked against a register.
//!
//! A scan counts as a read of every key that it passed, whether it showed that key or not. The
//! rows left at the end count as one more scan.

use std::fmt::Write;
use std::ops::RangeInclusive;

use smo_store::Key;

use crate::call::{Call, Effect, Entry, Operation, Value};
use crate::failure::{Check, Failure};
use crate::register::is_linearizable;

/// The history of a small range of keys.
pub(crate) struct History {
    keys: RangeInclusive<Key>,
    by_key: Vec<Vec<Entry>>,
}

impl History {
    pub(crate) fn new(keys: RangeInclusive<Key>) -> Self {
        Self { by_key: keys.clone().map(|_| Vec::new()).collect(), keys }
    }

    pub(crate) fn note(&mut self, call: Call, key: Key, effect: Effect) {
        self.by_key[(key - self.keys.start()) as usize].push((call, effect));
    }

    /// Notes a scan that was asked for `limit` rows from the key `from` on. Fails unless its rows are
    /// in order and within the range.
    pub(crate) fn note_scan(
        &mut self,
        call: Call,
        (from, limit): (Key, usize),
        rows: &[(Key, Value)],
    ) -> Result<(), Failure> {
        let wrong = |what| Err(Failure::new(Check::Scan, format!("{call} from key {from} {what}")));
        let range = from..=*self.keys.end();
        if let Some([(first, _), (second, _)]) = rows.array_windows().find(|[a, b]| a.0 >= b.0) {
            return wrong(format!("showed key {second} after key {first}"));
        }
        if let Some((key, _)) = rows.iter().find(|(key, _)| !range.contains(key)) {
            return wrong(format!(
                "showed key {key}, which is before its start or was never written"
            ));
        }
        if rows.len() > limit {
            return wrong("went on after it was told to stop".into());
        }
        let end = rows.last().filter(|_| rows.len() == limit).map_or(*range.end(), |row| row.0);
        let mut rows = rows.iter().peekable();
        for key in from..=end {
            self.note(call, key, Effect::Read(rows.next_if(|row| row.0 == key).map(|row| row.1)));
        }
        Ok(())
    }

    /// Fails unless the calls on each key have an order that respects their times, and in which each
    /// read sees the last write.
    pub(crate) fn check(self) -> Result<(), Failure> {
        match self.keys.zip(self.by_key).find(|(_, entries)| !is_linearizable(entries)) {
            Some((key, entries)) => Err(explain(key, entries)),
            None => Ok(()),
        }
    }
}

/// Lists only the reads without which there would be an order, and the writes that bear on them.
fn explain(key: Key, mut entries: Vec<Entry>) -> Failure {
    for position in (0..entries.len()).rev() {
        if let (_, Effect::Read(_)) = entries[position] {
            let read = entries.remove(position);
            if is_linearizable(&entries) {
                entries.insert(position, read);
            }
        }
    }
    let reads = || entries.iter().filter(|(_, effect)| matches!(effect, Effect::Read(_)));
    let last_end = reads().map(|(call, _)| call.ended).max().unwrap_or_default();
    let check = match reads().map(|(call, _)| call.operation).collect::<Vec<_>>()[..] {
        [Operation::FinalCheck] => Check::FinalRows,
        [Operation::Scan] => Check::Scan,
        _ => Check::Linearizability,
    };
    // A write that had ended before this began was overwritten before any of the reads.
    let first_start = reads().map(|(call, _)| call.began).min().unwrap_or_default();
    let done = entries.iter().filter(|(call, _)| call.ended < first_start);
    let overwritten = done.map(|(call, _)| call.began).max().unwrap_or_default();
    entries.retain(|(call, _)| overwritten <= call.ended && call.began <= last_end);
    entries.sort_by_key(|(call, _)| call.began);
    let mut detail = format!("no order of the calls on key {key} explains what they saw:");
    for (call, effect) in entries {
        _ = write!(detail, "\n  {call} {effect}");
    }
    Failure::new(check, detail)
}

#[cfg(test)]
mod tests {
    use super::*;

    const OLD: Value = Value(1);
    const NEW: Value = Value(2);

    fn call(operation: Operation, began: u64, ended: u64) -> Call {
        Call { worker: Some(0), operation, began, ended }
    }

    /// Keys 10 and 12 are loaded, and a put replaces key 12 from time 10 to 20.
    fn history() -> History {
        let mut history = History::new(10..=13);
        history.note(Call::LOAD, 10, Effect::Wrote(Some(OLD)));
        history.note(Call::LOAD, 12, Effect::Wrote(Some(OLD)));
        history.note(call(Operation::Put, 10, 20), 12, Effect::Wrote(Some(NEW)));
        history
    }

    fn failed_check(result: Result<(), Failure>) -> Option<Check> {
        result.err().map(|failure| failure.check)
    }

    #[test]
    fn reads_during_a_write_may_see_either_value_but_never_go_back() {
        let verdict = |first, second| {
            let mut history = history();
            history.note(call(Operation::Get, 11, 12), 12, Effect::Read(Some(first)));
            history.note(call(Operation::Get, 13, 14), 12, Effect::Read(Some(second)));
            failed_check(history.check())
        };
        assert_eq!([verdict(OLD, OLD), verdict(OLD, NEW), verdict(NEW, NEW)], [None; 3]);
        assert_eq!(verdict(NEW, OLD), Some(Check::Linearizability));
    }

    #[test]
    fn a_scan_shows_each_row_once_in_order_with_a_current_value() {
        let verdict = |limit, rows: &[(Key, Value)]| {
            let mut history = history();
            let noted = history.note_scan(call(Operation::Scan, 30, 40), (10, limit), rows);
            failed_check(noted.and_then(|()| history.check()))
        };
        assert_eq!(verdict(9, &[(10, OLD), (12, NEW)]), None);
        assert_eq!(verdict(1, &[(10, OLD)]), None);
        let wrong: [&[_]; _] = [
            &[(10, OLD)],
            &[(12, NEW)],
            &[(10, OLD), (12, OLD)],
            &[(12, NEW), (10, OLD)],
            &[(10, OLD), (10, OLD), (12, NEW)],
            &[(10, OLD), (11, OLD), (12, NEW)],
            &[(10, OLD), (12, NEW), (99, OLD)],
        ];
        wrong
            .into_iter()
            .for_each(|rows| assert_eq!(verdict(9, rows), Some(Check::Scan), "{rows:?}"));
        assert_eq!(verdict(1, &[(10, OLD), (12, NEW)]), Some(Check::Scan));
    }

    #[test]
    fn a_lost_write_shows_in_the_final_rows() {
        let mut history = history();
        history.note_scan(Call::FINAL_CHECK, (10, usize::MAX), &[(10, OLD), (12, OLD)]).unwrap();
        assert_eq!(failed_check(history.check()), Some(Check::FinalRows));
    }

    #[test]
    fn a_mix_of_two_values_is_neither() {
        let mut bytes = [0; 13];
        OLD.fill(&mut bytes);
        assert_eq!(Value::of(&bytes), OLD);
        NEW.fill(&mut bytes[8..]);
        assert_eq!(Value::of(&bytes), Value::TORN);
    }
}
