//! Naming what limits a run: the greatest part of the workers' time that is not work.

use smo_results::TimeSpent;
use smo_runtime::{Class, Constant};
use smo_text::format::{percent, plural};

use super::account::Readings;
use crate::run::config::Config;
use crate::run::settings::Platform;

/// A loss of a smaller share of the time is no limit, unless the work's share is smaller still.
const NOTABLE: f64 = 0.2;

#[derive(Clone, Copy)]
enum Limit {
    Work,
    Waiting(Class),
    /// Of a class of latch, or of the other shared words.
    Transfers(Option<Class>),
    FailedAttempts,
    Waking,
    Harness,
    Ordering,
    Idle,
}

/// Such as "the index latch's cache line moves between dies: 61% of the time".
pub(super) fn sentence(config: &Config, readings: &Readings<'_>, time: &TimeSpent) -> String {
    let (limit, ns) = find(readings, time);
    let share = percent(ns as f64 / readings.thread_ns.max(1) as f64);
    let cause = match limit {
        Limit::Work => "the workers are busy with the operations themselves".into(),
        Limit::Waiting(class) => format!("workers wait for {}", awaited(class)),
        Limit::Transfers(class) => format!("{} between {}", moving(class), widest_gap(config)),
        Limit::FailedAttempts => "attempts meet a writer and start again".into(),
        Limit::Waking => "workers wake those who sleep on a latch".into(),
        Limit::Harness if 2 * readings.overhead.claim_ns > ns => {
            "workers queue at the harness's shared counter".into()
        }
        Limit::Harness => "the harness makes and times the operations".into(),
        Limit::Ordering => "the harness holds writes back for an earlier one of their key".into(),
        Limit::Idle if config.settings.timing.rate.is_some() => {
            "workers wait for transactions to arrive".into()
        }
        Limit::Idle if config.lacks_cores() => {
            let cores = plural(config.settings.platform.cores(), "core");
            format!("{} threads take turns on {cores}", config.threads)
        }
        Limit::Idle => "workers have nothing left to do while others finish".into(),
    };
    format!("{cause}: {share} of the time")
}

fn find(readings: &Readings<'_>, time: &TimeSpent) -> (Limit, u64) {
    let tally = readings.tally;
    let ordering_ns = readings.overhead.order_wait_ns.min(time.harness);
    let classes = Class::ALL.iter().copied();
    let waits = classes.clone().map(|class| (Limit::Waiting(class), tally.wait_ns(class)));
    let words = classes.map(Some).chain([None]);
    let transfers = words.map(|class| (Limit::Transfers(class), tally.transfer_ns(class)));
    let others = [
        (Limit::FailedAttempts, time.failed_attempts),
        (Limit::Waking, time.waking),
        (Limit::Harness, time.harness - ordering_ns),
        (Limit::Ordering, ordering_ns),
        (Limit::Idle, time.idle),
    ];
    let least_ns = ((NOTABLE * readings.thread_ns as f64) as u64).min(time.work);
    let worst = waits.chain(transfers).chain(others).max_by_key(|&(_, ns)| ns);
    worst.filter(|&(_, ns)| ns > least_ns).unwrap_or((Limit::Work, time.work))
}

fn awaited(class: Class) -> String {
    match class {
        Class::Root => "the root's latch".into(),
        Class::Inner => "the latches of inner pages".into(),
        Class::Leaf => "the latches of leaves".into(),
        Class::PagePool => "the pool of pages".into(),
        Class::Log => "the log".into(),
        Class::Buffer => "the insert buffers".into(),
        Class::RowLock => "row locks".into(),
        _ => format!("the {} latch", class.name().replace('_', " ")),
    }
}

fn moving(class: Option<Class>) -> String {
    match class {
        None => "the cache lines of shared counters and buffers move".into(),
        Some(class @ (Class::Index | Class::Space | Class::Root | Class::Transactions)) => {
            format!("the {} latch's cache line moves", class.name())
        }
        Some(class) => {
            format!("the cache lines of {} latches move", class.name().replace('_', " "))
        }
    }
}

/// The largest parts of the machine that the workers span several of.
fn widest_gap(config: &Config) -> &'static str {
    let Platform::Simulated { machine, cores, .. } = &config.settings.platform else {
        return "cores";
    };
    let per_complex = machine.get(Constant::CoresPerComplex);
    let per_die = per_complex * machine.get(Constant::ComplexesPerDie);
    let per_socket = per_die * machine.get(Constant::DiesPerSocket);
    let physical = machine.get(Constant::Sockets) * per_socket;
    let workers = config.threads.min(*cores);
    // Up to the machine's size, further workers are siblings. Beyond it, they get further sockets.
    let spanned =
        if *cores > machine.cores() { workers as f64 } else { physical.min(workers as f64) };
    let gaps = [(per_socket, "sockets"), (per_die, "dies"), (per_complex, "core complexes")];
    gaps.into_iter().find(|&(size, _)| spanned > size).map_or("cores", |(_, name)| name)
}
