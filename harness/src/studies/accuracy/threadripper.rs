//! The simulator against published curves of 1 to 32 real threads.

use smo_protocols::Protocols;
use smo_results::{Align, Table};
use smo_runtime::{Machine, Wait};
use smo_store::LayoutKind;
use smo_text::format::{percent, ratio};
use smo_workloads::Spec;

use super::comparison::{Comparison, error, signed_percent};
use super::published::{BUFFERED_GAIN_WITH_READS, CURVES, Curve};
use crate::error::Result;
use crate::outputs::console;
use crate::run::config::Config;
use crate::run::measure;
use crate::run::settings::{Fill, Platform, Settings};

/// The events of each point.
const STRETCH: usize = 100_000;
/// The first thread in a second core complex, and the first on a second die.
const BORDERS: [usize; 2] = [5, 9];

/// Simulates each curve at `threads`. `random` starts from `rows`, in leaves as full as random
/// inserts leave them.
pub(crate) fn against_threadripper(
    machine: &Machine,
    threads: &[usize],
    rows: u64,
    protocols: &Protocols,
) -> Result<Comparison> {
    let bar = console::progress_bar(CURVES.len() as u64 + 2);
    let simulate = |protocol: &str, workload: Spec, threads: &[usize]| -> Result<Vec<f64>> {
        bar.set_message(format!(
            "{protocol}, {}",
            workload.workload.as_deref().unwrap_or_default()
        ));
        let config = |events: usize| {
            let workload = Spec { events: Some(events as u64), ..workload.clone() };
            let settings = Settings::new(protocols.parse(protocol)?, workload);
            Config::new(as_in_the_article(settings, machine))
        };
        let tps = measure::series(&config(STRETCH * threads.len())?, &config(STRETCH)?, threads)?;
        bar.inc(1);
        Ok(tps.into_iter().map(|tps| tps / 1e6).collect())
    };

    let columns = ["THREADS", "REAL", "SIMULATED", "ERROR"].map(|name| (name, Align::Right));
    let mut table = Table::new([("CURVE", Align::Left)].into_iter().chain(columns));
    let mut findings = Vec::new();
    let mut total = 0.0;
    for curve in &CURVES {
        let name = format!("{}, {}", curve.protocol, curve.workload);
        let rows = (curve.workload == "random").then_some(rows);
        let workload = Spec { rows, ..Spec::named(curve.workload) };
        let simulated = simulate(curve.protocol, workload, threads)?;
        let points: Vec<_> = threads.iter().copied().zip(simulated).collect();
        let mut mean = 0.0;
        for &(threads, simulated) in &points {
            let real = curve.mops[threads - 1];
            mean += error(simulated, real).abs() / points.len() as f64;
            let [real_text, simulated_text] = [real, simulated].map(|mops| format!("{mops:.2}"));
            let off = signed_percent(error(simulated, real));
            table.push([name.clone(), threads.to_string(), real_text, simulated_text, off]);
        }
        findings.push(format!("{name}: mean error {}{}", percent(mean), drops(curve, &points)));
        total += mean / CURVES.len() as f64;
    }

    let half_reads = Spec { reads: 50.0, ..Spec::named("tail") };
    let with_reads = |protocol| simulate(protocol, half_reads.clone(), &[32]).map(|mops| mops[0]);
    findings.push(format!(
        "not fitted: with --reads 50 on 32 threads, the buffers gain {} on tail (real {})",
        ratio(with_reads("olc-buffered")? / with_reads("olc")?),
        ratio(BUFFERED_GAIN_WITH_READS)
    ));
    findings.push(format!("mean error over the four curves: {}", percent(total)));
    let title = format!(
        "Simulated {} against a real Threadripper 2950X (Derek Paulsen), in millions of TPS",
        machine.name
    );
    Ok(Comparison { title, table, findings })
}

fn as_in_the_article(mut settings: Settings, machine: &Machine) -> Settings {
    settings.tree.layout = LayoutKind::Dense;
    settings.tree.page_size = 4 << 10;
    settings.tree.fill = Some(Fill::Percent(69));
    settings.platform = Platform::simulating(machine);
    Settings { threads: Some(32), wait: Wait::Yield, ..settings }
}

/// What happens to a contended curve at each border between groups of cores.
fn drops(curve: &Curve, points: &[(usize, f64)]) -> String {
    let at = |wanted| points.iter().find(|(threads, _)| *threads == wanted).map(|point| point.1);
    let drop = |threads: usize| {
        let simulated = signed_percent(error(at(threads)?, at(threads - 1)?));
        let real = signed_percent(error(curve.mops[threads - 1], curve.mops[threads - 2]));
        Some(format!("; step to {threads} threads {simulated} (real {real})"))
    };
    BORDERS.into_iter().filter(|_| curve.workload == "tail").filter_map(drop).collect()
}
