//! The chart of where the workers' time went.

use smo_results::{RunResult, TimeSpent};

use super::facet::{Facet, Track};
use crate::chart::{Axis, Bar, Bars, Chart, Unit};
use crate::style::Style;

/// A part that took a smaller share of a run's time is left out of its bar.
const LEAST_SHARE: f64 = 0.005;

type Segment = (String, Style, f64);

/// A bar for each series, at the greatest x.
pub(super) fn chart(facet: &Facet, all: &[RunResult]) -> Option<Chart> {
    let classes = || all.iter().flat_map(|result| result.wait_ns.keys().map(String::as_str));
    let bar = |(track, result): (&Track, &RunResult)| {
        let waits = wait_shares(result)?.into_iter().map(|(class, share)| {
            let name = format!("{} waits", class.replace('_', " "));
            (name, Style::latch_class(class, classes()), share)
        });
        let waits: Vec<Segment> = waits.collect();
        let [before, after] = match &result.time_ns {
            Some(time) => beside_waits(time, result.thread_ns),
            None => {
                let rest = 1.0 - waits.iter().map(|(.., share)| share).sum::<f64>();
                [vec![("not waiting".to_owned(), Style::NEUTRAL, rest.max(0.0))], Vec::new()]
            }
        };
        let segments = before.into_iter().chain(waits).chain(after);
        Some(Bar::stacked(&track.name, segments.filter(|&(.., share)| share >= LEAST_SHARE)))
    };
    let bars: Vec<Bar> = facet.at_the_top().into_iter().filter_map(bar).collect();
    let axis = Axis::new("Workers' time", Unit::Share);
    (!bars.is_empty()).then_some(Chart::Bars(Bars { axis, bars }))
}

/// The parts that come before the waits in a bar, and those that come after.
fn beside_waits(time: &TimeSpent, whole_ns: u64) -> [Vec<Segment>; 2] {
    let part = |name: &str, style, ns: u64| (name.to_owned(), style, ns as f64 / whole_ns as f64);
    let before = vec![
        part("work", Style::NEUTRAL, time.work),
        part("cache line transfers", Style::TRANSFERS, time.transfers.unwrap_or(0)),
        part("failed attempts", Style::FAILED_ATTEMPTS, time.failed_attempts),
        part("waking", Style::WAKING, time.waking),
    ];
    let after =
        vec![part("harness", Style::HARNESS, time.harness), part("idle", Style::IDLE, time.idle)];
    [before, after]
}

/// The share of the workers' time that went on waiting for each latch class.
pub(super) fn wait_shares(result: &RunResult) -> Option<Vec<(&str, f64)>> {
    let waited: f64 = result.wait_ns.values().map(|&ns| ns as f64).sum();
    let whole = waited.max(result.thread_ns as f64);
    let shares = result.wait_ns.iter().map(|(class, &ns)| (class.as_str(), ns as f64 / whole));
    (result.thread_ns > 0).then(|| shares.collect())
}
