//! Reasons to doubt a result. Each warning says what to do about it.

use smo_results::{Doubt, RunResult, Warning};
use smo_runtime::Count;
use smo_text::format::{count, nanos, number, percent};

use crate::run::counters::{Counted, Gauge};

/// The harness's share of a latency above which the tree's own speed is understated.
const HARNESS_SHARE: f64 = 0.2;
/// The share of CPU time that the hypervisor may take unremarked.
const STOLEN_SHARE: f64 = 0.05;
/// Stolen time is counted in steps of this, so one step proves little.
const STOLEN_STEP_NS: u64 = 10_000_000;
/// The range of the repeats, as a share of their median, that passes unremarked.
const SPREAD: f64 = 0.25;
/// The share of the workers' time that waits for predecessors may take unremarked.
const ORDER_SHARE: f64 = 0.2;
/// The share of a worker's time for which others may have its CPU unremarked.
const QUEUED_SHARE: f64 = 0.1;

/// Gives the text of a warning, if there is cause for one.
type Check = fn(&RunResult) -> Option<String>;

/// What the figures of a finished result say against it.
pub(super) fn of(result: &RunResult) -> Vec<Warning> {
    let checks: [(Doubt, Check); _] = [
        (Doubt::Overload, overload),
        (Doubt::HarnessCost, harness),
        (Doubt::Ordering, ordering),
        (Doubt::StolenTime, stolen),
        (Doubt::SharedCpu, shared_cpu),
        (Doubt::TimedWarmup, timed_warmup),
        (Doubt::Spread, spread),
        (Doubt::SmallTree, small_classic),
        (Doubt::DebugBuild, debug_build),
    ];
    checks.into_iter().filter_map(|(doubt, check)| Some(doubt.because(check(result)?))).collect()
}

fn overload(result: &RunResult) -> Option<String> {
    let offered = result.offered_tps?;
    // Arrivals are random, so their count strays by about its square root.
    let due = offered * result.elapsed_ns as f64 / 1e9;
    let behind = due - result.events as f64 > 0.02 * due + 5.0 * due.sqrt();
    behind.then(|| {
        let offered = number(offered);
        let achieved = number(result.tps);
        format!(
            "{offered} transactions a second were offered and {achieved} achieved, so latency is \
             mostly queueing, and grows with the run's length. Lower --rate."
        )
    })
}

fn harness(result: &RunResult) -> Option<String> {
    let own_ns = Gauge::HarnessNs.of(result)?;
    let share = (own_ns / result.latency_ns.avg.max(1) as f64).min(1.0);
    let mend = match result.config.threads {
        _ if result.offered_tps.is_some() => return None,
        1 => "",
        _ => " A larger --batch spares the shared counter.",
    };
    (share > HARNESS_SHARE).then(|| {
        let own = nanos(own_ns);
        let share = percent(share);
        format!(
            "the harness itself takes {own} a transaction, {share} of what was measured, so the \
             tree is faster than this shows.{mend}"
        )
    })
}

fn ordering(result: &RunResult) -> Option<String> {
    let share = Gauge::OrderWaitNs.of(result)? / result.thread_ns.max(1) as f64;
    (share > ORDER_SHARE).then(|| {
        format!(
            "workers spent {} of their time waiting for an earlier write to the same key, which \
             lowers TPS. Raise --rows, or use fewer threads.",
            percent(share)
        )
    })
}

fn stolen(result: &RunResult) -> Option<String> {
    let stolen_ns = result.stolen_ns.filter(|&ns| ns > STOLEN_STEP_NS)?;
    let busy_cores = result.config.threads.min(result.machine.cores).max(1);
    let share = stolen_ns as f64 / (result.elapsed_ns as f64 * f64::from(busy_cores));
    (share > STOLEN_SHARE).then(|| {
        format!(
            "the hypervisor took {} of the CPU time during this run. Run it again when the host \
             is quiet, or add --simulate.",
            percent(share.min(1.0))
        )
    })
}

fn shared_cpu(result: &RunResult) -> Option<String> {
    let share = Gauge::CpuQueuedShare.of(result)?;
    (share > QUEUED_SHARE).then(|| {
        format!(
            "a worker did not have its CPU to itself: another program or a background thread had it \
             {} of the time. Stop other programs, or give each run CPUs of its own with --cpus.",
            percent(share)
        )
    })
}

fn timed_warmup(result: &RunResult) -> Option<String> {
    let events = count(Gauge::WarmupEvents.of(result)? as u64);
    Some(format!(
        "the warm-up ran {events} transactions. A faster protocol runs more in that time, and is \
         measured on another tree. To compare protocols, use --warmup-events."
    ))
}

fn spread(result: &RunResult) -> Option<String> {
    let each = || result.repeats.iter().map(|repeat| repeat.tps);
    let share = (each().reduce(f64::max)? - each().reduce(f64::min)?) / result.tps;
    let mend = if result.simulated { "Raise" } else { "Stop other programs, or raise" };
    (share > SPREAD).then(|| {
        format!(
            "the repeats range over {} of their median. {mend} --events or --repeat.",
            percent(share)
        )
    })
}

fn small_classic(result: &RunResult) -> Option<String> {
    let classic = result.config.protocol.split(':').next() == Some("classic");
    let split = Count::LeafSplits.of(result) > 0;
    (classic && split && result.verified && result.tree.height < 3).then(|| {
        format!(
            "the tree has height {}, and below 3 each split of classic X-latches the root, which \
             stops all other work. Raise --rows to see a large tree's behaviour.",
            result.tree.height
        )
    })
}

fn debug_build(result: &RunResult) -> Option<String> {
    (cfg!(debug_assertions) && !result.simulated)
        .then(|| "this is a debug build, whose times mean little. Build with --release.".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A million transactions in a second, on two cores.
    fn result() -> RunResult {
        let mut result = RunResult::default();
        result.config.threads = 2;
        result.machine.cores = 2;
        result.events = 1_000_000;
        result.tps = 1e6;
        result.elapsed_ns = 1_000_000_000;
        result.latency_ns.avg = 200;
        result
    }

    #[test]
    fn the_harness_may_take_a_fifth() {
        let mut result = result();
        result.metrics.insert("harness_ns".into(), 40.0);
        assert_eq!(harness(&result), None);
        result.metrics.insert("harness_ns".into(), 50.0);
        assert!(harness(&result).unwrap().contains("50 ns a transaction, 25%"));
    }

    #[test]
    fn stolen_time_is_a_share_of_the_busy_cores() {
        let mut result = result();
        result.stolen_ns = Some(90_000_000);
        assert_eq!(stolen(&result), None);
        result.stolen_ns = Some(400_000_000);
        assert!(stolen(&result).unwrap().contains("took 20%"));
    }

    #[test]
    fn scattered_repeats_are_doubted() {
        let mut result = result();
        result.repeats = vec![result.as_repeat(); 3];
        result.repeats[0].tps = 0.9e6;
        assert_eq!(spread(&result), None);
        result.repeats[2].tps = 1.3e6;
        assert!(spread(&result).unwrap().contains("40%"));
    }
}
