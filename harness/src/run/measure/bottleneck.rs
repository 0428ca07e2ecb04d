//! Naming what limits a run: the greatest part of the workers' time that is not work.

use smo_results::TimeSpent;
use smo_runtime::{Class, Constant};
use smo_text::format::{percent, plural};

use super::account::Readings;
use crate::run::config::Config;
use crate::run::settings::Platform;

/// A loss of a smaller share of the time is no limit, so long as the work takes half.
const NOTABLE: f64 = 0.2;

#[derive(Clone, Copy)]
enum Part {
    Work,
    Waiting,
    Transfers,
    FailedAttempts,
    Waking,
    Harness,
    Ordering,
    Idle,
}

/// Such as "the index latch's cache line moves between dies: 61% of the time".
pub(super) fn sentence(config: &Config, readings: &Readings<'_>, time: &TimeSpent) -> String {
    let share = |ns: u64| percent(ns as f64 / readings.thread_ns.max(1) as f64);
    let on_core_ns = readings.thread_ns - time.waiting - time.idle;
    // Waits then mostly stand for a thread that has no core, so they name no cause.
    if 2 * readings.core_ns <= readings.thread_ns && 2 * on_core_ns >= readings.core_ns {
        let cores = plural(config.settings.platform.cores(), "core");
        let without = share(readings.thread_ns - readings.core_ns);
        return format!(
            "{} threads take turns on {cores}, and so have none: {without} of the time",
            config.threads
        );
    }
    let (part, ns) = greatest_part(readings, time);
    let classes = Class::ALL.iter().copied();
    // One class of latch, and the whole part beside it if the others matter too.
    let of_class = |cause: String, class_ns: u64, whole: &str| match 10 * ns.abs_diff(class_ns) {
        others if others < readings.thread_ns => {
            format!("{cause}: {} of the time", share(class_ns))
        }
        _ => format!("{cause}: {} of the time, of {} in all {whole}", share(class_ns), share(ns)),
    };
    let cause = match part {
        Part::Waiting => {
            let waits = classes.map(|class| (readings.tally.wait_ns(class), class));
            let (class_ns, class) = waits.max().expect("there are classes");
            let cause = match class {
                Class::Disk if 2 * readings.tally.frame_ns() > class_ns => {
                    "workers wait for the cleaner to write pages, and for reads".into()
                }
                _ => format!("workers wait for {}", awaited(class)),
            };
            return of_class(cause, class_ns, "waits");
        }
        Part::Transfers => {
            let words = classes.map(Some).chain([None]);
            let transfers = words.map(|class| (readings.tally.transfer_ns(class), class));
            let (class_ns, class) = transfers.max().expect("there are classes");
            let cause = format!("{} between {}", moving(class), widest_gap(config));
            return of_class(cause, class_ns.min(ns), "transfers");
        }
        Part::Work => "the workers are busy with the operations themselves",
        Part::FailedAttempts => "attempts meet a writer and start again",
        Part::Waking => "workers wake those who sleep on a latch",
        Part::Harness if 2 * readings.overhead.claim_ns > ns => {
            "workers queue at the harness's shared counter"
        }
        Part::Harness => "the harness makes and times the operations",
        Part::Ordering => "the harness holds writes back for an earlier one of their key",
        Part::Idle if config.settings.timing.rate.is_some() => {
            "workers wait for transactions to arrive"
        }
        Part::Idle if config.lacks_cores() => "workers have no core, or nothing left to do",
        Part::Idle => "workers have nothing left to do while others finish",
    };
    format!("{cause}: {} of the time", share(ns))
}

fn greatest_part(readings: &Readings<'_>, time: &TimeSpent) -> (Part, u64) {
    let ordering_ns = readings.overhead.order_wait_ns.min(time.harness);
    let losses = [
        (Part::Waiting, time.waiting),
        (Part::Transfers, time.transfers.unwrap_or(0)),
        (Part::FailedAttempts, time.failed_attempts),
        (Part::Waking, time.waking),
        (Part::Harness, time.harness - ordering_ns),
        (Part::Ordering, ordering_ns),
        (Part::Idle, time.idle),
    ];
    let is_notable = |&(_, ns): &(Part, u64)| {
        ns as f64 >= NOTABLE * readings.thread_ns as f64 || 2 * time.work < readings.thread_ns
    };
    let worst = losses.into_iter().max_by_key(|&(_, ns)| ns);
    worst.filter(is_notable).unwrap_or((Part::Work, time.work))
}

fn awaited(class: Class) -> String {
    match class {
        Class::Root => "the root's latch".into(),
        Class::Inner => "the latches of inner pages".into(),
        Class::Leaf => "the latches of leaves".into(),
        Class::PagePool => "the pool of pages".into(),
        Class::Log => "the log".into(),
        Class::Buffer => "the insert buffers, or a combiner".into(),
        Class::Disk => "the disk".into(),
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
