//! The simulator against real threads on this machine.

use smo_protocols::Protocols;
use smo_results::{Align, Table, median};
use smo_runtime::Machine;
use smo_store::Arena;
use smo_text::format::{count, percent, plural};
use smo_workloads::Spec;

use super::comparison::{Comparison, error, signed_percent};
use crate::error::Result;
use crate::outputs::console;
use crate::run::config::Config;
use crate::run::settings::{Platform, Settings};
use crate::run::{host, measure};

/// Each workload's rows and events are spelt out, because a simulated run defaults to fewer.
const WORKLOADS: [(&str, Option<u64>, u64); 5] = [
    ("near-split", None, 8_000),
    ("random", None, 200_000),
    ("tail", None, 200_000),
    ("churn", Some(50_000), 100_000),
    ("point-select", Some(500_000), 200_000),
];

/// Runs every protocol on each workload at `threads`, for real and on `machine`.
pub(crate) fn against_host(
    machine: &Machine,
    threads: &[usize],
    protocols: &Protocols,
) -> Result<Comparison> {
    let protocols: Vec<_> = protocols.iter().filter(|choice| choice.info().keeps_rows).collect();
    let bar = console::progress_bar((threads.len() * protocols.len() * WORKLOADS.len()) as u64);
    let left = ["PROTOCOL", "WORKLOAD"].map(|name| (name, Align::Left));
    let right = ["THREADS", "REAL", "SIMULATED", "ERROR"].map(|name| (name, Align::Right));
    let mut table = Table::new(left.into_iter().chain(right));
    let arena = Arena::default();
    let mut findings = Vec::new();
    let mut all = Vec::new();
    for &threads in threads {
        let mut errors = Vec::new();
        let points = protocols.iter().flat_map(|&protocol| WORKLOADS.map(|it| (protocol, it)));
        for (protocol, (workload, rows, events)) in points {
            let name = protocol.info().name;
            bar.set_message(format!("{name}, {workload}, {}", plural(threads, "thread")));
            let tps = |platform| -> Result<f64> {
                let spec = Spec { rows, events: Some(events), ..Spec::named(workload) };
                let usual = Settings::new(protocol.clone(), spec);
                let config = Config::new(Settings { platform, threads: Some(threads), ..usual })?;
                Ok(measure::silently(&config, &arena)?.tps)
            };
            let real = tps(Platform::native())?;
            let simulated = tps(Platform::simulating(machine))?;
            errors.push(error(simulated, real).abs());
            let [real_text, simulated_text] = [real, simulated].map(|tps| count(tps as u64));
            let off = signed_percent(error(simulated, real));
            table.push([name, workload, &threads.to_string(), &real_text, &simulated_text, &off]);
            bar.inc(1);
        }
        all.extend(&errors);
        findings.push(summary(&format!("on {}", plural(threads, "thread")), errors));
    }
    findings.push(summary(&format!("over all {}", plural(all.len(), "point")), all));
    let title = format!(
        "Simulated {} against this {}, in TPS",
        machine.name,
        host::describe(host::cores()).name
    );
    Ok(Comparison { title, table, findings })
}

fn summary(which: &str, errors: Vec<f64>) -> String {
    let worst = errors.iter().copied().fold(0.0, f64::max);
    format!("median error {which}: {} (worst {})", percent(median(&errors)), percent(worst))
}
