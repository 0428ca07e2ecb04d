//! `--format sysbench`: the report of sysbench 1.0.20, for the scripts that scrape it.

use smo_results::{RunResult, Setting, printable};

use crate::run::counters::{Counted, Counter};
use crate::run::driver::IntervalReport;
use crate::run::measure::Outcome;
use crate::run::settings::Percentiles;

const NS_PER_MS: f64 = 1e6;
const NS_PER_S: f64 = 1e9;

/// The tree operations of a run, which stand for sysbench's queries.
#[derive(Clone, Copy)]
struct Queries {
    reads: u64,
    writes: u64,
}

impl Queries {
    fn of(result: &RunResult) -> Self {
        let sum = |counters: [Counter; 2]| counters.iter().map(|it| it.of(result)).sum();
        Self {
            reads: sum([Counter::Gets, Counter::Scans]),
            writes: sum([Counter::Puts, Counter::Deletes]),
        }
    }
}

pub(crate) fn report(outcome: &Outcome) -> String {
    let result = &outcome.result;
    let percentiles = Percentiles::of(result);
    let percentiles = percentiles.or(&[95.0]);
    let mut intervals = intervals(outcome, percentiles);
    if !intervals.is_empty() {
        intervals.push('\n');
    }
    let latency = latency(outcome, percentiles);
    let fairness = fairness(&outcome.workers);
    format!("{}\n{intervals}{}\n{latency}\n{fairness}", heading(result), statistics(result))
}

fn heading(result: &RunResult) -> String {
    let RunResult { config, machine, version, .. } = result;
    let mut options = vec![format!("Number of threads: {}", config.threads)];
    options.extend(result.offered_tps.map(|tps| format!("Target transaction rate: {tps}/sec")));
    options.push(format!("Protocol: {}", config.protocol));
    options.push(format!("Workload: {}", printable(&config.workload)));
    if result.simulated {
        let cores = machine.cores;
        let name = printable(&machine.name);
        options.push(format!("All figures are simulated, on {cores} cores of {name}"));
    }
    format!(
        "smo-bench {version} (in the layout of sysbench 1.0.20)\n\n\
         Running the test with following options:\n{}\n\n\
         Threads started!\n",
        options.join("\n")
    )
}

/// As in sysbench, an interval that the run's end cut short has no line.
fn intervals(outcome: &Outcome, percentiles: &[f64]) -> String {
    let result = &outcome.result;
    let number = |name| result.config.settings.get(name).and_then(Setting::as_number);
    let width_ns = (number("report_interval").unwrap_or_default() * NS_PER_S).round() as u64;
    let mut events_left = number("events").map_or(u64::MAX, |events| events as u64);
    let mut text = String::new();
    for it in outcome.intervals.iter().filter(|it| it.start_ns + width_ns <= it.end_ns) {
        // The last interval ends with the last transaction, but scripts expect a round time.
        let end = format!("{:.6}", (it.start_ns + width_ns) as f64 / NS_PER_S);
        let stamp = format!("[ {}s ]", end.trim_end_matches('0').trim_end_matches('.'));
        text += &format!("{stamp} {}\n", interval(result, it, percentiles));
        events_left = events_left.saturating_sub(it.latencies.events());
        if let Some(rate) = result.offered_tps {
            let concurrency = it.in_service.transactions;
            let waiting = it.in_service.waiting(result.config.threads.into(), rate);
            let length = waiting.min(events_left.saturating_sub(concurrency));
            text += &format!("{stamp} queue length: {length}, concurrency: {concurrency}\n");
        }
    }
    text
}

/// Queries are not counted by interval, so each interval gets the whole run's mix.
fn interval(result: &RunResult, interval: &IntervalReport, percentiles: &[f64]) -> String {
    let IntervalReport { start_ns, end_ns, ref latencies, simulated, .. } = *interval;
    let tps = latencies.events() as f64 * NS_PER_S / end_ns.saturating_sub(start_ns).max(1) as f64;
    let Queries { reads, writes } = Queries::of(result);
    let [reads, writes] = [reads, writes].map(|n| tps * n as f64 / result.events.max(1) as f64);
    let latency = |&at: &f64| format!("lat (ms,{at}%): {} ", millis(latencies.at(at) as f64));
    let latencies = match percentiles {
        [] => "lat (ms,0%): 0.00 ".to_owned(),
        _ => percentiles.iter().map(latency).collect(),
    };
    format!(
        "thds: {} tps: {tps:.2} qps: {:.2} (r/w/o: {reads:.2}/{writes:.2}/0.00) \
         {latencies}err/s: 0.00 reconn/s: 0.00{}",
        result.config.threads,
        reads + writes,
        if simulated { " (simulated)" } else { "" }
    )
}

fn statistics(result: &RunResult) -> String {
    let Queries { reads, writes } = Queries::of(result);
    let events = result.events;
    let total = reads + writes;
    let seconds = result.elapsed_ns as f64 / NS_PER_S;
    let tps = result.tps;
    let qps = total as f64 / seconds;
    let seconds = decimal(seconds, 4);
    format!(
        "\
SQL statistics:
    queries performed:
        read:                            {reads}
        write:                           {writes}
        other:                           0
        total:                           {total}
    transactions:                        {events:<6} ({tps:.2} per sec.)
    queries:                             {total:<6} ({qps:.2} per sec.)
    ignored errors:                      0      (0.00 per sec.)
    reconnects:                          0      (0.00 per sec.)

General statistics:
    total time:                          {seconds}s
    total number of events:              {events}
"
    )
}

fn latency(outcome: &Outcome, percentiles: &[f64]) -> String {
    let line =
        |name: &str, ns: f64| format!("         {:<24}{:>20}\n", format!("{name}:"), millis(ns));
    let summary = outcome.result.latency_ns;
    let mut text = String::from("Latency (ms):\n");
    for (name, ns) in [("min", summary.min), ("avg", summary.avg), ("max", summary.max)] {
        text += &line(name, ns as f64);
    }
    for &at in percentiles {
        text += &line(&format!("{at}th percentile"), outcome.latencies.at(at) as f64);
    }
    if percentiles.is_empty() {
        text += "         percentile stats:               disabled\n";
    }
    text + &line("sum", outcome.latencies.sum_ns as f64)
}

/// `workers` holds each one's transactions and the sum of their latencies.
fn fairness(workers: &[(u64, u128)]) -> String {
    let spread = |value: fn(&(u64, u128)) -> f64| {
        let count = workers.len() as f64;
        let mean = workers.iter().map(value).sum::<f64>() / count;
        let variance = workers.iter().map(|it| (value(it) - mean).powi(2)).sum::<f64>() / count;
        format!("{}/{}", decimal(mean, 4), decimal(variance.sqrt(), 2))
    };
    format!(
        "\
Threads fairness:
    events (avg/stddev):           {}
    execution time (avg/stddev):   {}
",
        spread(|&(events, _)| events as f64),
        spread(|&(_, ns)| ns as f64 / NS_PER_S)
    )
}

fn millis(ns: f64) -> String {
    decimal(ns / NS_PER_MS, 2)
}

/// With sysbench's number of decimals, or with as many more as three significant digits take.
fn decimal(value: f64, least: usize) -> String {
    let needed = if value > 0.0 { (2.0 - value.log10().floor()) as usize } else { 0 };
    format!("{value:.*}", needed.clamp(least, 9))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_latency_is_not_rounded_to_zero() {
        assert_eq!([0.0, 40.0, 11_990_000.0].map(millis), ["0.00", "0.0000400", "11.99"]);
    }

    #[test]
    fn fairness_is_the_mean_and_deviation_over_workers() {
        let text = fairness(&[(100, 1_000_000_000), (300, 5_000_000_000)]);
        assert!(text.contains(" 200.0000/100.00\n") && text.contains(" 3.0000/2.00\n"), "{text}");
    }
}
