//! Whether a run's TPS is that of a steady state, or of its start and its end.

use smo_results::{Doubt, RunResult, Warning};
use smo_runtime::Count;
use smo_text::format::{count, percent, short, supported};
use smo_workloads::Start;

use crate::run::counters::{Counted, Gauge};
use crate::run::steady;

/// How far the whole run's TPS may be from its first half's: what doubling the run has changed.
const MOST_DRIFT: f64 = 0.1;
/// Doubling a run halves the share of its idle end. From this share on, that adds a tenth to TPS.
const MOST_IDLE: f64 = 1.0 / 6.0;
/// In a shorter run one convoy can set the halves a tenth apart, so none is suggested.
const FEWEST_EVENTS: f64 = 8_000.0;
/// Fewer splits than this are too few to have a rate.
const FEWEST_SPLITS: f64 = 20.0;

/// Notes one repeat's drift. `early` is the transactions' worth of work in its first half.
pub(super) fn note_drift(early: f64, result: &mut RunResult) {
    if early > 0.0 {
        Gauge::Drift.set(result.events as f64 / (2.0 * early) - 1.0, result);
    }
}

/// The mean drift of some repeats, in which a convoy that came early in one and late in another
/// cancels, and a slow start does not.
pub(super) fn mean_drift(repeats: &[RunResult]) -> Option<f64> {
    let sum: Option<f64> = repeats.iter().map(|repeat| Gauge::Drift.of(repeat)).sum();
    Some(sum? / repeats.len() as f64)
}

/// Says in a verified result whether it was steady, and if not, warns with the flags that mend it.
pub(super) fn judge(drift: Option<f64>, result: &mut RunResult) {
    if let Some(drift) = drift {
        Gauge::Drift.set(drift, result);
    }
    let symptom = drifting(drift).or_else(|| idle_end(result)).or_else(|| lull(result));
    result.steady = Some(symptom.is_none());
    let warning = symptom.filter(|_| result.events > 0).map(|symptom| warning(&symptom, result));
    result.warn(warning);
}

fn drifting(drift: Option<f64>) -> Option<String> {
    let Some(drift) = drift else { return Some("nothing was done in its first half".into()) };
    let side = if drift > 0.0 { "above" } else { "below" };
    let gap = percent(drift.abs());
    (drift.abs() >= MOST_DRIFT).then(|| format!("its TPS is {gap} {side} its first half's"))
}

/// With a core each and no arrivals to wait for, workers are idle only at the end.
fn idle_end(result: &RunResult) -> Option<String> {
    let only_at_end = result.offered_tps.is_none() && result.config.threads <= result.machine.cores;
    let share = result.time_ns?.idle as f64 / result.thread_ns.max(1) as f64;
    (only_at_end && share >= MOST_IDLE)
        .then(|| format!("workers had nothing left to do for {} of it", percent(share)))
}

/// A tree that grows must in the long run split once for each page's worth of new rows.
fn lull(result: &RunResult) -> Option<String> {
    let setting = |name: &str| result.config.settings.get(name)?.as_number();
    let tree = &result.tree;
    let warmup = setting("warmup_events").or(Gauge::WarmupEvents.of(result)).unwrap_or(0.0);
    let events = result.events as f64;
    let new_rows = (tree.rows as f64 - setting("rows")?) * events / (events + warmup);
    let rows_a_page = tree.rows as f64 / (tree.leaf_pages as f64 * tree.leaf_fill);
    let capped = setting("record_cap").map_or(rows_a_page, |cap| cap.max(rows_a_page));
    let due = new_rows / capped;
    let splits = Count::LeafSplits.of(result);
    (due >= FEWEST_SPLITS && (splits as f64) < due / 2.0).then(|| {
        format!("its new rows would fill {} leaves, yet {} split", count(due as u64), count(splits))
    })
}

fn warning(symptom: &str, result: &RunResult) -> Warning {
    let settings = &result.config.settings;
    let start = steady::of_workload(&result.config.workload).map(|steady| steady.start);
    let events = result.events as f64;
    let about = |events: f64| short(supported(events, events));

    // Giving --events turns the steady defaults off, so what they chose is spelt out.
    let rows = Some("rows").filter(|_| start != Some(Start::LeafEach));
    let kept = rows.into_iter().chain(["record_cap", "batch", "repeat"]);
    let flag = |name: &str| Some(format!("--{} {}", name.replace('_', "-"), settings.get(name)?));
    let mut flags: Vec<String> = kept.filter_map(flag).collect();
    match start {
        Some(Start::Scattered(_)) => flags.push("--fill random --inner-fill random".into()),
        _ => flags.extend(["fill", "inner_fill"].into_iter().filter_map(flag)),
    }
    flags.push(flag("warmup_events").unwrap_or(format!("--warmup-events {}", about(events))));
    flags.push(format!("--events {}", about(FEWEST_EVENTS.max(4.0 * events))));
    let clocks = [("time", "--time 0"), ("warmup_time", "--warmup-time 0")];
    let clocks = clocks.into_iter().filter(|(name, _)| settings.contains_key(*name));
    flags.extend(clocks.map(|(_, off)| off.into()));

    let has_defaults = start.is_some()
        && !settings.contains_key("warmup_events")
        && !result.warning_kinds.contains(&Doubt::ShortDefault);
    let mend = match has_defaults {
        true => "Leave out --rows, --events and --time to get a loaded tree and a warm-up, or add",
        false => "For a longer one, add",
    };
    Doubt::Unsteady.because(format!(
        "the run was not steady: {symptom}, so the figures depend on its length. {mend}: {}",
        flags.join(" ")
    ))
}
