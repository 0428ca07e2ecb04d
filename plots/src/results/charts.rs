//! The charts that results make.

use smo_results::{Interval, Metric, RunResult, select};

use super::facet::{Facet, Track};
use crate::chart::{Axis, Bar, Bars, Chart, Lines, Point, Series, Unit};

/// A metric against the x axis, or by series where no number varies.
pub(super) fn metric(facet: &Facet, metric: Metric) -> Chart {
    let Some(x) = &facet.x else {
        let bar = |(track, result): (&Track, _)| {
            Bar::new(&track.name, track.style, metric.of(result))
                .with_range(whisker(metric, result))
        };
        let bars = facet.at_the_top().into_iter().map(bar).collect();
        return Chart::Bars(Bars { axis: Axis::of(metric), bars });
    };
    let series = |track: &Track| {
        let points = track.results.iter().map(|result| point(facet.x_of(result), metric, result));
        Series::new(&track.name, track.style, points)
    };
    let x = Axis::new(if x == "threads" { "Threads" } else { x }, Unit::Setting);
    let series = facet.series.iter().map(series).collect();
    Chart::Lines(Lines { x, y: Axis::of(metric), series })
}

/// Latency against its percentile, as far out as the run had transactions to tell.
pub(super) fn percentiles(facet: &Facet) -> Option<Chart> {
    let x = Axis::new("Percentile", Unit::Percentile);
    let y = Axis::new("Latency", Unit::Nanos);
    lines_at_the_top(facet, x, y, |result| {
        let is_seen = |percentile: f64| result.events as f64 * (100.0 - percentile) >= 99.0;
        let curve = result.latency_curve.iter().filter(|at| is_seen(at.percentile));
        curve.map(|at| Point::new(at.percentile, at.ns as f64)).collect()
    })
}

/// Throughput in each interval of the run. Runs of very different lengths are stretched to one.
pub(super) fn timeline(facet: &Facet) -> Option<Chart> {
    let length = |result: &RunResult| result.timeline.last().map_or(0.0, |last| last.end_ns as f64);
    let lengths: Vec<f64> = facet.at_the_top().iter().map(|(_, result)| length(result)).collect();
    let longest = lengths.iter().copied().fold(0.0, f64::max);
    let is_stretched = lengths.iter().any(|&length| length > 0.0 && length < longest / 4.0);
    let x = match is_stretched {
        true => Axis::new("Time, as a share of each run", Unit::Share),
        false => Axis::new("Time", Unit::Nanos),
    };
    lines_at_the_top(facet, x, Axis::of(Metric::Tps), |result| {
        let unit = if is_stretched { length(result) } else { 1.0 };
        let ends = result.timeline.iter().map(|interval| interval.end_ns as f64);
        let spans = [0.0].into_iter().chain(ends.clone()).zip(ends);
        let point = |((start, end), interval): ((f64, f64), &Interval)| {
            Point::new((start + end) / 2.0 / unit, interval.events as f64 * 1e9 / (end - start))
        };
        spans.zip(&result.timeline).map(point).collect()
    })
}

/// A metric for each build that `stored` holds, in the order in which they were first run.
pub(super) fn history(facet: &Facet, metric: Metric, stored: &[RunResult]) -> Option<Chart> {
    let top = facet.at_the_top();
    let key = |result: &RunResult| (result.simulated, result.config.key());
    let keys: Vec<_> = top.iter().map(|(_, result)| key(result)).collect();
    let mut shown: Vec<&RunResult> = stored.iter().filter(|run| keys.contains(&key(run))).collect();
    shown.sort_by_key(|run| &run.date);
    let builds = select::group_by(shown, |run| run.build().to_owned());

    let series = |(track, now): &(&Track, &RunResult)| {
        let at_build = |(at, runs): (usize, &Vec<&RunResult>)| {
            let runs = select::latest(runs.iter().copied().filter(|run| key(run) == key(now)));
            let run = runs.iter().min_by_key(|run| run.machine.name != now.machine.name)?;
            Some(point(at as f64, metric, run))
        };
        Series::new(&track.name, track.style, builds.iter().enumerate().filter_map(at_build))
    };
    let series: Vec<Series> = top.iter().map(series).collect();
    let names = builds.iter().map(|runs| runs[0].build().to_owned()).collect();
    let x = Axis::new("Commit, oldest first", Unit::Names(names));
    let has_history = series.iter().any(|series| series.points.len() > 1);
    has_history.then(|| Chart::Lines(Lines { x, y: Axis::of(metric), series }))
}

fn point(x: f64, metric: Metric, result: &RunResult) -> Point {
    Point::new(x, metric.of(result)).with_range(whisker(metric, result))
}

fn whisker(metric: Metric, result: &RunResult) -> Option<(f64, f64)> {
    metric.interval(result).map(|interval| (interval.low, interval.high))
}

/// A line for each series, of the `points` of its result at the greatest x.
fn lines_at_the_top(
    facet: &Facet,
    x: Axis,
    y: Axis,
    points: impl Fn(&RunResult) -> Vec<Point>,
) -> Option<Chart> {
    let top = facet.at_the_top().into_iter();
    let series = top.map(|(track, result)| Series::new(&track.name, track.style, points(result)));
    let series: Vec<Series> = series.filter(|series| !series.points.is_empty()).collect();
    (!series.is_empty()).then_some(Chart::Lines(Lines { x, y, series }))
}
