//! Results as text for people: the answer first, and then why.

use smo_results::{Metric, RunResult, TreeShape, printable};
use smo_runtime::{Class, Count};
use smo_text::format::{bytes, count, nanos, number, percent, plural};

use super::table_report;
use crate::run::counters::{Counted, Counter, Gauge};
use crate::run::driver::IntervalReport;
use crate::run::settings::Percentiles;

/// The report of `bench run`.
pub(crate) fn text(result: &RunResult) -> String {
    let lines = [
        ("TPS", Some(throughput(result))),
        ("offered", result.offered_tps.map(offered)),
        ("latency", Some(latency(result))),
        ("splits", Some(structure(result))),
        ("log", log(result)),
        ("pool", pool(result)),
        ("time", time_spent(result)),
        ("waiting", Some(waiting(result))),
        ("disk", disk(result)),
        ("limit", Some(result.bottleneck.clone()).filter(|limit| !limit.is_empty())),
    ];
    let lines = lines.into_iter().chain(table_report::lines(result));
    let lines = lines.filter_map(|(label, text)| Some(line(label, &text?)));
    let lines = lines.collect::<String>();
    let tree = tree(result.verified, &result.tree);
    format!("{}\n\n{lines}{tree}", printable(&heading(result)))
}

/// A labelled line of a report.
pub(crate) fn line(label: &str, text: &str) -> String {
    format!("  {label:<8} {text}\n")
}

/// A line of `--report-interval`.
pub(crate) fn interval(interval: &IntervalReport, percentiles: &Percentiles) -> String {
    let IntervalReport { start_ns, end_ns, ref latencies, simulated, .. } = *interval;
    let mark = if simulated { " simulated" } else { "" };
    let when = format!("[ {}{mark} ]", nanos(end_ns as f64));
    if latencies.events() == 0 {
        return format!("{when} no transaction completed");
    }
    let tps = latencies.events() as f64 * 1e9 / end_ns.saturating_sub(start_ns).max(1) as f64;
    let figures = percentiles.or(&[95.0]).iter().map(|&at| (at, latencies.at(at)));
    format!("{when} TPS {}   {}", number(tps), tail(figures, latencies.summary().max))
}

fn heading(result: &RunResult) -> String {
    let config = &result.config;
    let machine = &result.machine;
    let cores = match result.simulated {
        true => format!("{} of {}", plural(machine.cores as usize, "simulated core"), machine.name),
        false => plural(machine.cores as usize, "core"),
    };
    let threads = plural(config.threads as usize, "thread");
    let events = plural(result.events as usize, "transaction");
    format!("{}, {}, {threads} on {cores}, {events}", config.protocol, config.workload)
}

fn throughput(result: &RunResult) -> String {
    let mark = if result.simulated { " simulated" } else { "" };
    let mut detail = match Metric::Tps.interval(result) {
        None => format!("in {}", nanos(result.elapsed_ns as f64)),
        Some(interval) => {
            let [low, high] = interval.rounded().map(number);
            format!("{} repeats: {low} to {high}, at 95%", result.repeats.len())
        }
    };
    if result.steady == Some(false) {
        detail += "; not steady";
    }
    format!("{}{mark}   ({detail})", Metric::Tps.show(result))
}

fn offered(tps: f64) -> String {
    format!("{} a second; latency counts from each scheduled start", number(tps))
}

fn latency(result: &RunResult) -> String {
    if result.events == 0 {
        return "none: no transaction completed. Raise --time or --rate.".into();
    }
    let latency = result.latency_ns;
    let figures = match Percentiles::of(result) {
        Percentiles::Usual => vec![(50.0, latency.p50), (95.0, latency.p95), (99.0, latency.p99)],
        _ => result.percentiles.iter().map(|at| (at.percentile, at.ns)).collect(),
    };
    format!("avg {}   {}", nanos(latency.avg as f64), tail(figures, latency.max))
}

/// `P50 4.1 µs   P95 7.9 µs   max 41 ms`.
fn tail(percentiles: impl IntoIterator<Item = (f64, u64)>, max_ns: u64) -> String {
    let figure = |(percentile, ns)| format!("P{percentile} {}   ", nanos(ns as f64));
    let figures: String = percentiles.into_iter().map(figure).collect();
    format!("{figures}max {}", nanos(max_ns as f64))
}

fn structure(result: &RunResult) -> String {
    let [leaf, inner] = [Count::LeafSplits, Count::InnerSplits].map(|it| count(it.of(result)));
    let mut parts = vec![format!("{leaf} leaf, {inner} inner")];
    if Count::Merges.of(result) > 0 {
        parts.push(plural(Count::Merges.of(result) as usize, "merge"));
    }
    let only_inserts = Counter::Puts.of(result) == result.events && Counter::Gets.of(result) == 0;
    let each = if only_inserts { "an insert" } else { "a transaction" };
    let descents = Count::Descents.of(result) as f64 / result.events.max(1) as f64;
    let decimals = if descents < 0.95 { 2 } else { 1 };
    parts.push(format!("{descents:.decimals$} descents {each}"));
    if Count::Restarts.of(result) > 0 {
        parts.push(plural(Count::Restarts.of(result) as usize, "restart"));
    }
    parts.join(";  ")
}

/// What the log and the data file did, if the run had them.
fn log(result: &RunResult) -> Option<String> {
    let redo = Counter::LogBytes.find(result)?;
    let mut parts = Vec::new();
    let counted = |counter: Counter, noun| plural(counter.of(result) as usize, noun);
    if redo > 0 {
        let writes = counted(Counter::LogWrites, "write");
        let syncs = counted(Counter::LogSyncs, "sync");
        parts.push(format!("{} of redo in {writes} and {syncs}", bytes(redo)));
        parts.push(counted(Counter::Checkpoints, "checkpoint"));
    }
    parts.push(format!("the file grew {}", counted(Counter::FileGrowths, "time")));
    Some(parts.join(";  "))
}

/// What the buffer pool did, if the run had one.
fn pool(result: &RunResult) -> Option<String> {
    let frames = plural(Gauge::PoolFrames.of(result)? as usize, "frame");
    // Rounded down, so that 100% means no read at all.
    let hits = (1000.0 * Gauge::HitRate.of(result)?).floor() / 10.0;
    let reads = Count::PageReads.of(result);
    let each = reads as f64 / result.events.max(1) as f64;
    let reads = format!("{}, {each:.2} a transaction", plural(reads as usize, "read"));
    let evictions = plural(Count::Evictions.of(result) as usize, "eviction");
    Some(format!("{frames};  {hits:.1}% hits;  {reads};  {evictions}"))
}

/// Parts of the wait for the disk, as shares of the workers' time.
fn disk(result: &RunResult) -> Option<String> {
    let held = [
        ("index SX", Gauge::DiskIndexSxNs),
        ("an inner page", Gauge::DiskInnerNs),
        ("index S", Gauge::DiskIndexSNs),
    ];
    let held = held.into_iter().filter_map(|(name, gauge)| Some((name, gauge.of(result)? as u64)));
    let frames = percent(Gauge::DiskFrameNs.of(result)? / result.thread_ns.max(1) as f64);
    let has_waited = result.wait_ns.get(Class::Disk.name()) > Some(&0);
    has_waited
        .then(|| format!("for a free frame {frames};  while holding {}", shares(held, result)))
}

/// Where the workers' time went.
fn time_spent(result: &RunResult) -> Option<String> {
    Some(shares(result.time_ns?.parts().into_iter(), result))
}

/// The share of the workers' time that each class of latch took.
fn waiting(result: &RunResult) -> String {
    shares(result.wait_ns.iter().map(|(class, &ns)| (class.as_str(), ns)), result)
}

/// Each part's share of the workers' time, greatest first.
fn shares<'a>(parts: impl Iterator<Item = (&'a str, u64)>, result: &RunResult) -> String {
    let mut parts: Vec<_> = parts.filter(|&(_, ns)| ns > 0).collect();
    parts.sort_by_key(|&(_, ns)| std::cmp::Reverse(ns));
    let share = |(name, ns): (&str, u64)| {
        let share = ns as f64 / result.thread_ns.max(1) as f64;
        format!("{} {}", name.replace('_', " "), percent(share))
    };
    let shares: Vec<String> = parts.into_iter().map(share).collect();
    if shares.is_empty() { "none".into() } else { shares.join("   ") }
}

/// The line on the final tree.
pub(crate) fn tree(verified: bool, tree: &TreeShape) -> String {
    if !verified {
        return line("tree", "not verified: this protocol stores nothing");
    }
    let rows = plural(tree.rows as usize, "row");
    let fill = percent(tree.leaf_fill);
    line("verified", &format!("{rows}, height {}, leaves {fill} full", tree.height))
}
