//! What a result says of a table.

use smo_results::RunResult;
use smo_tables::{TableCount, TableSurvey};

use crate::run::counters::{Counted, Gauge};
use crate::run::job::outline::tree_shape;

/// Adds a verified table's shape to a result that has its counters.
pub(super) fn record(survey: &TableSurvey, result: &mut RunResult) {
    let TableSurvey { secondary: index, guess_bytes, .. } = survey;
    result.tree = tree_shape(&survey.clustered);
    let [hits, misses] = [TableCount::GppHits, TableCount::GppMisses].map(|it| it.of(result));
    let mut set = |gauge: Gauge, value: u64| gauge.set(value as f64, result);
    set(Gauge::IndexPages, index.leaf_pages + index.inner_pages);
    set(Gauge::IndexHeight, index.height.into());
    set(Gauge::UndoPeakBytes, survey.undo_peak_bytes);
    if *guess_bytes == 0 {
        return;
    }
    set(Gauge::GppBytes, *guess_bytes);
    let plain_index = survey.secondary_bytes - guess_bytes;
    let shares = [
        (Gauge::GppHitRatio, hits, hits + misses),
        (Gauge::GppRightAtEnd, survey.right_guesses, index.rows),
        (Gauge::GppIndexGrowth, *guess_bytes, plain_index),
        (Gauge::GppTableGrowth, *guess_bytes, plain_index + survey.clustered_bytes),
    ];
    for (gauge, part, whole) in shares.into_iter().filter(|&(.., whole)| whole > 0) {
        gauge.set(part as f64 / whole as f64, result);
    }
}
