//! `bench accuracy`: recomputes the simulator's errors.

use smo_protocols::Protocols;
use smo_runtime::Machine;
use smo_text::format::plural;
use smo_text::{flags, require};

use crate::error::Result;
use crate::outputs::console;
use crate::run::host;
use crate::studies::accuracy::{Comparison, against_host, against_threadripper};
use crate::studies::calibrate;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// What to compare with: published curves of 1 to 32 threads, or real threads here
    #[arg(value_parser = flags::named::<Reference>("reference"))]
    reference: Reference,
    /// The profile to judge [default: threadripper-2950x, or a new calibration of the host]
    #[arg(long, value_name = "NAME|FILE")]
    machine: Option<String>,
    /// Thread counts [default: 1 to 32, or 1,2 on the host]
    #[arg(long, value_name = "N,…", value_delimiter = ',')]
    #[arg(value_parser = flags::count_in::<usize>(1..=32))]
    threads: Vec<usize>,
    /// Rows loaded for the published `random` curves: half of their 50M inserts
    #[arg(long, value_name = "N", default_value = "25M")]
    #[arg(value_parser = flags::count_in::<u64>(0..=1_000_000_000))]
    rows: u64,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Reference {
    Threadripper,
    Host,
}

pub(crate) fn execute(args: &Args, protocols: &Protocols) -> Result<()> {
    let threads_or = |most: usize| match args.threads.is_empty() {
        true => (1..=most).collect(),
        false => args.threads.clone(),
    };
    let Comparison { title, table, findings } = match args.reference {
        Reference::Threadripper => {
            let machine = Machine::load(args.machine.as_deref().unwrap_or("threadripper-2950x"))?;
            against_threadripper(&machine, &threads_or(32), args.rows, &Protocols::built_in())?
        }
        Reference::Host => {
            let cores = host::cores();
            let threads = threads_or(cores.min(2));
            require!(
                threads.iter().all(|&threads| threads <= cores),
                "this machine has {}; give --threads no more than that",
                plural(cores, "core")
            );
            calibrate::warn_of_debug_build();
            let machine = match &args.machine {
                Some(given) => Machine::load(given)?,
                None => calibrate::this_machine(&std::env::temp_dir())?,
            };
            against_host(&machine, &threads, protocols)?
        }
    };
    console::print(format_args!("{title}\n\n{table}\n{}\n", findings.join("\n")))
}
