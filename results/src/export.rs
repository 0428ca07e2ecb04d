//! Results in the formats of other tools.

use serde_json::{Value, json};

use crate::table::markdown;
use crate::{Metric, RunResult, provenance, select, summary, to_csv};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum ExportFormat {
    /// Every field of every result.
    Csv,
    /// The summary table.
    Markdown,
    /// Bencher Metric Format.
    Bencher,
    /// TPS for github-action-benchmark's `customBiggerIsBetter`.
    GithubTps,
    /// P95 for github-action-benchmark's `customSmallerIsBetter`.
    GithubLatency,
}

/// CSV holds every result; the other formats hold the latest of each configuration.
pub fn export(results: &[RunResult], format: ExportFormat) -> String {
    let pretty = |value: Value| format!("{value:#}\n");
    match format {
        ExportFormat::Csv => to_csv(results),
        ExportFormat::Markdown => {
            let source = markdown(&provenance(&select::latest(results)));
            format!("{}\n{source}\n", summary(results).to_markdown())
        }
        ExportFormat::Bencher => pretty(bencher(results)),
        ExportFormat::GithubTps => pretty(github(results, Metric::Tps)),
        ExportFormat::GithubLatency => pretty(github(results, Metric::P95)),
    }
}

/// The trackers know a benchmark by its name, so it must be unique, and the same in every run.
fn named(results: &[RunResult]) -> Vec<(String, RunResult)> {
    let mut results = select::latest(results);
    let dimensions = select::naming(&results);
    select::sort(&mut results, &dimensions);
    let others = dimensions.iter().map(String::as_str);
    let mut in_name = indexmap::IndexSet::from(["protocol", "workload", "threads"]);
    in_name.extend(others.filter(|&name| name != select::MODE));
    let in_name: Vec<&str> = in_name.into_iter().collect();
    let name = |result: &RunResult| {
        select::label(result, &in_name) + if result.simulated { " (simulated)" } else { "" }
    };
    results.into_iter().map(|result| (name(&result), result)).collect()
}

fn bencher(results: &[RunResult]) -> Value {
    let measure = |metric: Metric, result: &RunResult| match metric.range(result) {
        Some((low, high)) => {
            json!({"value": metric.of(result), "lower_value": low, "upper_value": high})
        }
        None => json!({"value": metric.of(result)}),
    };
    let benchmark = |(name, result): (String, RunResult)| {
        let [throughput, latency] = Metric::HEADLINE.map(|metric| measure(metric, &result));
        (name, json!({"throughput": throughput, "latency": latency}))
    };
    Value::Object(named(results).into_iter().map(benchmark).collect())
}

fn github(results: &[RunResult], metric: Metric) -> Value {
    let entry = |(name, result): (String, RunResult)| {
        let unit = if metric.is_latency() { "ns" } else { "TPS" };
        let extra = format!("{}. {}", metric.label(), provenance(&[&result]));
        let mut entry =
            json!({"name": name, "unit": unit, "value": metric.of(&result), "extra": extra});
        if let Some((low, high)) = metric.range(&result) {
            entry["range"] = format!("± {:.0}", (high - low) / 2.0).into();
        }
        entry
    };
    named(results).into_iter().map(entry).collect()
}
