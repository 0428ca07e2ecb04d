//! Whether a run's TPS is that of a steady state, or of its start and its end.

use smo_results::{Doubt, RunResult, Warning};
use smo_text::format::{percent, short, supported};

use crate::run::counters::Gauge;

/// How far the whole run's TPS may be from its first half's: what doubling the run has changed.
const MOST_DRIFT: f64 = 0.1;

/// Adds the verdict to a result. `early` is the transactions' worth of work in its first half.
pub(super) fn judge(early: f64, result: &mut RunResult) {
    set((early > 0.0).then(|| result.events as f64 / (2.0 * early) - 1.0), result);
}

/// The mean drift of some repeats, in which a convoy that came early in one and late in another
/// cancels, and a slow start does not.
pub(super) fn mean_drift(repeats: &[RunResult]) -> Option<f64> {
    let sum: Option<f64> = repeats.iter().map(|repeat| Gauge::Drift.of(repeat)).sum();
    Some(sum? / repeats.len() as f64)
}

/// Gives a result its drift, and the verdict that follows. With none, it is not steady.
pub(super) fn set(drift: Option<f64>, result: &mut RunResult) {
    if let Some(drift) = drift {
        Gauge::Drift.set(drift, result);
    }
    result.steady = Some(drift.is_some_and(|drift| drift.abs() < MOST_DRIFT));
}

/// For a result that is not steady, a warning with the flags that would mend it.
pub(super) fn warning(result: &RunResult) -> Option<Warning> {
    (result.steady == Some(false) && result.events > 0).then_some(())?;
    let symptom = match Gauge::Drift.of(result) {
        Some(drift) if drift > 0.0 => {
            format!("its TPS is {} above its first half's", percent(drift))
        }
        Some(drift) => format!("its TPS is {} below its first half's", percent(-drift)),
        None => "nothing was done in its first half".into(),
    };
    let settings = &result.config.settings;
    let events = result.events as f64;
    let longer = format!("--events {}", short(supported(4.0 * events, events)));
    let mend = match settings.contains_key("warmup_events") {
        true => format!("Run for longer: {} {longer}.", kept_flags(result)),
        false => format!(
            "Leave out --rows, --events and --time to get a loaded tree and a warm-up, or give \
             --warmup-events {} {longer}.",
            short(supported(events, events))
        ),
    };
    Some(Doubt::Unsteady.because(format!(
        "the run was not steady: {symptom}, so the figures depend on its length. {mend}"
    )))
}

/// The flags that keep the start of a run as it was, now that `--events` turns its defaults off.
fn kept_flags(result: &RunResult) -> String {
    // The rows of near-split follow from its events.
    let rows = Some("rows").filter(|_| result.config.workload != "near-split");
    let names =
        rows.into_iter().chain(["record_cap", "fill", "inner_fill", "batch", "warmup_events"]);
    let flag = |name: &str| {
        let value = result.config.settings.get(name)?;
        Some(format!("--{} {value}", name.replace('_', "-")))
    };
    names.filter_map(flag).collect::<Vec<_>>().join(" ")
}
