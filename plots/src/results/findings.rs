//! What a chart shows, in a sentence each.

use smo_results::{BASELINE_PROTOCOL, Metric, RunResult, select};
use smo_text::format::percent;

use super::facet::{Facet, Track};
use super::time_spent::wait_shares;

/// Less waiting than this explains nothing.
const NOTABLE_WAIT: f64 = 0.1;

type Entry<'a> = (&'a Track<'a>, &'a RunResult);

pub(super) fn sentences(facet: &Facet) -> Vec<String> {
    let top = facet.at_the_top();
    let mark = if top[0].1.simulated { " (simulated)" } else { "" };
    let workload = &top[0].1.config.workload;
    let on = |title: &str| match title.strip_prefix(&format!("{workload}, ")) {
        Some(settings) => format!("On {workload} with {settings}{mark}"),
        None => format!("On {title}{mark}"),
    };
    let there = on(&facet.title_at_the_top());
    let mut sentences = Vec::new();
    for metric in Metric::HEADLINE {
        sentences.push(format!("{there}, {}.", winner(&top, metric)));
    }
    sentences.extend(limits(&top).into_iter().map(|limit| format!("{there}, {limit}.")));
    sentences.extend(scaling(facet, &top).map(|text| format!("{}, {text}.", on(&facet.title))));
    sentences
}

fn winner(top: &[Entry], metric: Metric) -> String {
    let mut ranked = top.to_vec();
    ranked.sort_by(|a, b| metric.of(a.1).total_cmp(&metric.of(b.1)));
    if !metric.is_latency() {
        ranked.reverse();
    }
    let (leader, best) = ranked[0];
    let name = &leader.name;
    let label = metric.label();
    let figure = metric.show(best);
    if ranked.len() == 1 {
        return format!("{name} has a {label} of {figure}");
    }
    let (level, behind): (Vec<Entry>, Vec<Entry>) =
        ranked[1..].iter().partition(|(_, result)| metric.is_level(best, result));
    let most = if metric.is_latency() { "lowest" } else { "highest" };
    let level: Vec<_> = level.iter().map(|(track, _)| track.name.as_str()).collect();
    let mut text = match (level.join(", "), metric.is_latency()) {
        (others, _) if !level.is_empty() => {
            format!("{name} is level with {others} for the {most} {label}: {figure}")
        }
        (_, true) => format!("{name} has the lowest {label}: {figure}"),
        (_, false) => format!("{name} is fastest: {figure} TPS"),
    };
    let baseline = behind.iter().find(|(track, _)| track.name == BASELINE_PROTOCOL);
    if let Some((rival, theirs)) = baseline.or(behind.first()) {
        text += &match metric.is_latency() || theirs.tps <= 0.0 {
            true => format!(", against {} for {}", metric.show(theirs), rival.name),
            false => format!(", {} that of {}", metric.show_ratio(best, theirs), rival.name),
        };
    }
    // A protocol that defers its work wins most transactions, and pays in the slowest few.
    let tail = |entry: &Entry| Metric::P999.of(entry.1);
    if let Some(steadiest) = ranked.iter().min_by(|a, b| tail(a).total_cmp(&tail(b)))
        && metric.is_latency()
        && tail(steadiest) < 0.8 * tail(&ranked[0])
    {
        text += &format!("; at P99.9, {} is lowest", steadiest.0.name);
    }
    text
}

/// What holds back the fastest series, and the slowest.
fn limits(top: &[Entry]) -> Vec<String> {
    let by_tps = |a: &&Entry, b: &&Entry| a.1.tps.total_cmp(&b.1.tps);
    let slowest = top.iter().min_by(by_tps);
    let fastest = top.iter().max_by(by_tps).filter(|_| top.len() > 1);
    let rank = if top.len() > 1 { ", the slowest," } else { "" };
    let named = |(track, result): &Entry, rank: &str| {
        let limit = &result.bottleneck;
        (!limit.is_empty()).then(|| format!("what limits {}{rank} is that {limit}", track.name))
    };
    let of_slowest = slowest.and_then(|it| named(it, rank).or_else(|| longest_wait(it, rank)));
    fastest.and_then(|it| named(it, "")).into_iter().chain(of_slowest).collect()
}

/// All that a result tells if it names no bottleneck.
fn longest_wait((track, result): &Entry, rank: &str) -> Option<String> {
    let (class, share) = wait_shares(result)?.into_iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
    let name = &track.name;
    let class = class.replace('_', " ");
    (share >= NOTABLE_WAIT)
        .then(|| format!("{name}{rank} spends {} of its time in {class} waits", percent(share)))
}

/// How TPS changes from one end of the x axis to the other, for the best and the worst.
fn scaling(facet: &Facet, top: &[Entry]) -> Option<String> {
    let x = [facet.x.as_ref()?];
    let firsts = top.iter().map(|(track, _)| track.results[0]);
    let start = firsts.min_by(|a, b| facet.x_of(a).total_cmp(&facet.x_of(b)))?;
    let mut gains: Vec<(f64, String, &str)> = top
        .iter()
        .map(|(track, end)| (track, track.results[0], end))
        .filter(|(track, first, _)| track.results.len() > 1 && first.tps > 0.0)
        .filter(|(_, first, _)| facet.x_of(first) == facet.x_of(start))
        .map(|(track, first, end)| {
            (end.tps / first.tps, Metric::Tps.show_ratio(end, first), track.name.as_str())
        })
        .collect();
    gains.sort_by(|a, b| b.0.total_cmp(&a.0));
    let [from, to] = [start, top[0].1].map(|result| select::label(result, &x));
    let (_, gain, name) = gains.first()?;
    let mut text = format!("going from {from} to {to} gives {name} {gain} the TPS");
    if let [_, .., (_, gain, name)] = &gains[..] {
        text += &format!(" (the most), and {name} {gain} (the least)");
    }
    Some(text)
}
