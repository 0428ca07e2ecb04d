//! The lines that a workload on a table adds to the report.

use smo_results::RunResult;
use smo_tables::{Mvcc, TableCount};
use smo_text::format::{bytes, count, percent, plural};
use smo_text::name_of;

use crate::run::counters::{Counted, Gauge};

/// Each line's label, and its text if the result has what it takes.
pub(super) fn lines(result: &RunResult) -> [(&'static str, Option<String>); 4] {
    [
        ("mvcc", mvcc(result)),
        ("locks", locks(result)),
        ("guesses", guesses(result)),
        ("index", index(result)),
    ]
}

fn mvcc(result: &RunResult) -> Option<String> {
    let undo = bytes(Gauge::UndoPeakBytes.of(result)? as u64);
    let mode = result.config.settings.get("mvcc")?.to_string();
    let cost = if mode == name_of(&Mvcc::Scn) {
        format!("{} commit numbers filled in", count(TableCount::ScnCleanouts.of(result)))
    } else {
        let copied = TableCount::ViewIdsCopied.of(result) as f64 / result.events.max(1) as f64;
        format!("{copied:.1} ids copied a transaction")
    };
    let versions = plural(TableCount::UndoReads.of(result) as usize, "old version");
    Some(format!("{mode}, {cost};  {versions} read;  undo at most {undo}"))
}

fn locks(result: &RunResult) -> Option<String> {
    use TableCount::{Deadlocks, LockWaits, Rollbacks};
    Gauge::UndoPeakBytes.of(result).filter(|&bytes| bytes > 0.0)?;
    let each = [(LockWaits, "wait"), (Deadlocks, "deadlock"), (Rollbacks, "rollback")];
    Some(each.map(|(counter, noun)| plural(counter.of(result) as usize, noun)).join(", "))
}

fn guesses(result: &RunResult) -> Option<String> {
    use TableCount::{GppHits, GppMisses, GppRepairs};
    let right = format!("{} right at the end", precise(Gauge::GppRightAtEnd.of(result)?));
    let Some(ratio) = Gauge::GppHitRatio.of(result).map(precise) else {
        return Some(format!("none used, as nothing read the index;  {right}"));
    };
    let [hits, misses, repairs] = [GppHits, GppMisses, GppRepairs].map(|it| count(it.of(result)));
    Some(format!("{ratio} hit: {hits} hit, {misses} missed, {repairs} repaired;  {right}"))
}

fn index(result: &RunResult) -> Option<String> {
    let pages = plural(Gauge::IndexPages.of(result)? as usize, "page");
    let height = Gauge::IndexHeight.of(result)?;
    let guesses = || {
        let size = bytes(Gauge::GppBytes.of(result)? as u64);
        let index = percent(Gauge::GppIndexGrowth.of(result)?);
        let table = percent(Gauge::GppTableGrowth.of(result)?);
        Some(format!(";  guesses add {size}: {index} to it, {table} to the table"))
    };
    Some(format!("{pages}, height {height}{}", guesses().unwrap_or_default()))
}

/// A share to a tenth of a percent, rounded down so that only all is 100%.
fn precise(share: f64) -> String {
    format!("{:.1}%", (share * 1000.0).floor() / 10.0)
}
