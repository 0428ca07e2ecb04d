//! Setting up real or simulated cores for a run.

use smo_runtime::{Constant, Cpus, Native, Runtime, Sim, Simulation};

use crate::error::Error;
use crate::run::config::Config;
use crate::run::driver::{self, Recorder, Transactions};
use crate::run::settings::Platform;
use crate::run::{host, interrupt};

/// Is called now and then with the transactions completed.
pub(super) type Tick = Box<dyn Fn(u64) + Send + Sync>;

/// What the harness needs of a runtime, beyond what the trees do.
pub(super) trait Cores: Runtime {
    /// The machine that `config` asks for.
    fn host(config: &Config, on_tick: Tick) -> Self::Host;

    /// The time that the hypervisor has taken from the workers' CPUs so far.
    fn stolen_ns(_host: &Self::Host, _workers: usize) -> Option<u64> {
        None
    }

    /// The harness's part of the mean latency of a run that `recorder` describes.
    fn harness_ns(config: &Config, work: &impl Transactions<Self>, recorder: &Recorder) -> f64;
}

impl Cores for Native {
    fn host(_: &Config, on_tick: Tick) -> Cpus {
        let mut cpus = Cpus::allowed();
        cpus.on_tick = on_tick;
        cpus.on_stall = |stall| interrupt::abort(&Error::from(stall.clone()));
        cpus
    }

    fn stolen_ns(cpus: &Cpus, workers: usize) -> Option<u64> {
        host::stolen_ns(&cpus.pin_to[..workers.min(cpus.pin_to.len())])
    }

    fn harness_ns(config: &Config, work: &impl Transactions<Self>, _: &Recorder) -> f64 {
        driver::own_cost_ns(work, config.settings.timing.batch, config.job.events())
    }
}

impl Cores for Sim {
    fn host(config: &Config, on_tick: Tick) -> Simulation {
        let page_size = config.budget.store.page_size;
        let mut simulation =
            Simulation::timed(machine(config), config.settings.platform.cores(), page_size);
        simulation.on_tick = on_tick;
        simulation
    }

    fn harness_ns(config: &Config, _: &impl Transactions<Self>, recorder: &Recorder) -> f64 {
        let claim_ns = recorder.claim_ns as f64 / recorder.latencies.events().max(1) as f64;
        machine(config).get(Constant::Driver) + claim_ns
    }
}

fn machine(config: &Config) -> &smo_runtime::Machine {
    match &config.settings.platform {
        Platform::Simulated { machine, .. } => machine,
        Platform::Native => unreachable!("only a simulated configuration runs on `Sim`"),
    }
}
