//! Whether a run's TPS is that of a steady state, or of its start and its end.

use smo_results::{Doubt, Interval, RunResult, Warning};
use smo_text::format::{percent, short};

/// How far the first half's TPS may be from the whole run's: what doubling the run has changed.
const MOST_DRIFT: f64 = 0.1;

/// Whether the first half of a run had the TPS of the whole.
pub(super) fn is_steady(timeline: &[Interval]) -> bool {
    drift(timeline).is_some_and(|drift| drift.abs() < MOST_DRIFT)
}

/// The TPS of the whole run over that of its first half, less one.
fn drift(timeline: &[Interval]) -> Option<f64> {
    let half_ns = timeline.last()?.end_ns as f64 / 2.0;
    let mut start_ns = 0.0;
    let mut early = 0.0;
    for interval in timeline {
        let end_ns = interval.end_ns as f64;
        let share = ((half_ns - start_ns) / (end_ns - start_ns).max(1.0)).clamp(0.0, 1.0);
        early += share * interval.events as f64;
        start_ns = end_ns;
    }
    let all: u64 = timeline.iter().map(|interval| interval.events).sum();
    (early > 0.0).then(|| all as f64 / (2.0 * early) - 1.0)
}

/// For a result that is not steady, a warning with the flags that would mend it.
pub(super) fn warning(result: &RunResult) -> Option<Warning> {
    (result.steady == Some(false) && result.events > 0).then_some(())?;
    let symptom = match drift(&result.timeline).filter(|drift| drift.abs() >= MOST_DRIFT) {
        Some(drift) if drift > 0.0 => format!("TPS rose by {} after", percent(drift)),
        Some(drift) => format!("TPS fell by {} after", percent(-drift)),
        None => "TPS changed after".into(),
    };
    let settings = &result.config.settings;
    let events = result.events as f64;
    let longer = format!("--events {}", short(smo_text::format::supported(4.0 * events, events)));
    let mend = match settings.contains_key("warmup_events") {
        true => format!("Run for longer: {} {longer}.", kept_flags(result)),
        false => format!(
            "Leave out --rows, --events and --time to get a loaded tree and a warm-up, or give \
             --warmup-events {} {longer}.",
            short(smo_text::format::supported(events, events))
        ),
    };
    Some(Doubt::Unsteady.because(format!(
        "the run was not steady: {symptom} its first half, so the figures depend on its length. {mend}"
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

#[cfg(test)]
mod tests {
    use super::*;

    fn timeline(events: &[u64]) -> Vec<Interval> {
        (1..).zip(events).map(|(nth, &events)| Interval { end_ns: 100 * nth, events }).collect()
    }

    #[test]
    fn a_slow_start_and_a_backlog_are_unsteady_and_ripples_are_not() {
        assert!(is_steady(&timeline(&[100, 100, 100])));
        assert!(is_steady(&timeline(&[50, 150, 50, 150, 50, 150, 50, 150])));
        assert!(!is_steady(&timeline(&[50, 100, 100, 100])));
        assert!(!is_steady(&timeline(&[100, 100, 100, 0])));
        assert!(!is_steady(&timeline(&[0, 0])) && !is_steady(&[]));
    }
}
