//! Flags that choose the threads, and the cores that they run on.

use smo_runtime::{Machine, Simulation, Wait};
use smo_text::{flags, require};

use super::cpu_list::CpuList;
use crate::error::Result;
use crate::run::settings::{MAX_THREADS, Pin, Placement, Platform};

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Threads and cores")]
pub(crate) struct MachineFlags {
    /// Workers, 1 to 1,024 [default: one a core]
    #[arg(long, value_name = "N", value_parser = flags::count_in::<usize>(1..=MAX_THREADS as u64))]
    #[arg(alias = "num-threads")]
    pub(crate) threads: Option<usize>,
    /// How threads wait for a latch
    #[arg(long, default_value = "park", value_parser = flags::named::<Wait>("way to wait"))]
    pub(crate) wait: Wait,
    /// The real CPUs to use, such as 0-7,16, in the order that workers get them [default: all, siblings last]
    #[arg(long, value_name = "LIST")]
    cpus: Option<CpuList>,
    /// Whether each real worker stays on one CPU [default: on]
    #[arg(long, value_parser = flags::named::<Pin>("choice"))]
    pin: Option<Pin>,
    /// Run on simulated cores, in virtual time
    #[arg(long)]
    pub(crate) simulate: bool,
    /// The machine to simulate, which implies --simulate [default: epyc-64]
    #[arg(long, value_name = "NAME|FILE")]
    pub(crate) machine: Option<String>,
    /// Simulated cores, 1 to 256, which implies --simulate [default: all the machine's]
    #[arg(long, value_name = "N")]
    #[arg(value_parser = flags::count_in::<usize>(1..=Simulation::MAX_CORES as u64))]
    pub(crate) cores: Option<usize>,
}

impl MachineFlags {
    pub(super) fn platform(&self) -> Result<Platform> {
        if !self.simulate && self.machine.is_none() && self.cores.is_none() {
            let cpus = self.cpus.as_ref().map(CpuList::allowed).transpose()?;
            return Ok(Platform::Native(Placement { cpus, pin: self.pin.unwrap_or_default() }));
        }
        require!(
            self.cpus.is_none() && self.pin != Some(Pin::Off),
            "--cpus and --pin off are for real threads; leave them out, and choose simulated cores \
             with --cores"
        );
        let given = self.machine.as_deref().unwrap_or(Machine::DEFAULT);
        let machine = Machine::load(given)?;
        let built_in = smo_text::same_name(given, &machine.name);
        let source = if built_in { machine.name.clone() } else { given.to_owned() };
        Ok(Platform::Simulated { cores: self.cores.unwrap_or(machine.cores()), machine, source })
    }
}
