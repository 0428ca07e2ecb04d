//! What a chart shows, in a sentence each.

use smo_results::{BASELINE_PROTOCOL, Metric, RunResult, select};
use smo_text::format::{percent, ratio};

use super::charts::wait_shares;
use super::facet::{Facet, Track};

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
    sentences.extend(longest_wait(&top).map(|wait| format!("{there}, {wait}.")));
    sentences.extend(scaling(facet, &top).map(|text| format!("{}, {text}.", on(&facet.title))));
    sentences
}

fn winner(top: &[Entry], metric: Metric) -> String {
    let mut ranked = top.to_vec();
    ranked.sort_by(|a, b| metric.of(a.1).total_cmp(&metric.of(b.1)));
    if !metric.is_latency() {
        ranked.reverse();
    }
    let name = &ranked[0].0.name;
    let best = metric.of(ranked[0].1);
    let label = metric.label();
    let figure = metric.format(best);
    let [_, second, ..] = ranked[..] else {
        return format!("{name} has a {label} of {figure}");
    };
    let mut others = ranked[1..].iter();
    let other = others.find(|(track, _)| track.name == BASELINE_PROTOCOL).unwrap_or(&second);
    let rival = &other.0.name;
    let mut text = match (metric.is_latency(), metric.of(other.1)) {
        (false, tps) if tps > 0.0 => {
            format!("{name} is fastest: {figure} TPS, {} that of {rival}", ratio(best / tps))
        }
        (is_latency, theirs) => {
            let most = if is_latency { "lowest" } else { "highest" };
            let theirs = metric.format(theirs);
            format!("{name} has the {most} {label}: {figure}, against {theirs} for {rival}")
        }
    };
    if let (Some(ours), Some(theirs)) = (metric.range(ranked[0].1), metric.range(second.1))
        && ours.0 <= theirs.1
        && theirs.0 <= ours.1
    {
        text += &format!(", though its repeats overlap those of {}", second.0.name);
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

/// What holds the slowest series back.
fn longest_wait(top: &[Entry]) -> Option<String> {
    let (track, result) = top.iter().min_by(|a, b| a.1.tps.total_cmp(&b.1.tps))?;
    let (class, share) = wait_shares(result)?.into_iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
    let rank = if top.len() > 1 { ", the slowest," } else { "" };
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
    let mut gains: Vec<(f64, &str)> = top
        .iter()
        .map(|(track, end)| (track, track.results[0], end))
        .filter(|(track, first, _)| track.results.len() > 1 && first.tps > 0.0)
        .filter(|(_, first, _)| facet.x_of(first) == facet.x_of(start))
        .map(|(track, first, end)| (end.tps / first.tps, track.name.as_str()))
        .collect();
    gains.sort_by(|a, b| b.0.total_cmp(&a.0));
    let [from, to] = [start, top[0].1].map(|result| select::label(result, &x));
    let (gain, name) = gains.first()?;
    let mut text = format!("going from {from} to {to} gives {name} {} the TPS", ratio(*gain));
    if let [_, .., (gain, name)] = gains[..] {
        text += &format!(" (the most), and {name} {} (the least)", ratio(gain));
    }
    Some(text)
}
