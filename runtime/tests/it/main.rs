//! Tests of the runtime's public interface.

mod latches;
mod machines;
mod orderings;
mod schedules;
mod virtual_time;

use smo_runtime::{Role, Runtime, Sim, Simulation, Stall, Task, Thread, Wait};

const WAITS: [Wait; 4] = [Wait::Spin, Wait::Yield, Wait::Park, Wait::Innodb];

/// Runs `body` on each of `threads` simulated workers.
fn simulate(
    simulation: &Simulation,
    wait: Wait,
    threads: usize,
    body: impl Fn(Thread<Sim>) + Sync,
) -> Result<(), Stall> {
    let tasks = (0..threads).map(|id| Task::new(format!("worker {id}"), Role::Worker, &body));
    Sim::run(simulation, wait, tasks.collect())
}
