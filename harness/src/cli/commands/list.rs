//! `bench list`: the names that the other commands take.

use clap::ValueEnum;
use smo_protocols::Protocols;
use smo_results::{Align, Table};
use smo_runtime::Machine;
use smo_text::{flags, require};
use smo_verify::Plant;

use crate::cli::claims::StatedClaim;
use crate::error::Result;
use crate::outputs::console;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Show only these
    #[arg(value_parser = flags::named::<Topic>("list"))]
    topic: Option<Topic>,
    /// Print this machine's profile as TOML, to copy and edit
    #[arg(long, value_name = "NAME|FILE")]
    machine: Option<String>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Topic {
    Protocols,
    Workloads,
    Machines,
    Claims,
    Faults,
}

pub(crate) fn execute(args: &Args, known: &Protocols) -> Result<()> {
    if let Some(machine) = &args.machine {
        require!(args.topic.is_none(), "--machine prints one profile; give it without a topic");
        return console::print(Machine::load(machine)?.to_toml());
    }
    let table = |topic: &Topic| match topic {
        Topic::Protocols => protocols(known),
        Topic::Workloads => workloads(),
        Topic::Machines => machines(),
        Topic::Claims => claims(),
        Topic::Faults => faults(),
    };
    let topics = args.topic.as_ref().map_or(Topic::value_variants(), std::slice::from_ref);
    let tables: Vec<String> = topics.iter().map(|topic| table(topic).to_string()).collect();
    console::print(tables.join("\n"))
}

fn table(name: &str, about: &str) -> Table {
    Table::new([(name, Align::Left), (about, Align::Left)])
}

fn protocols(known: &Protocols) -> Table {
    let mut table = table("PROTOCOL", "HOW IT SPLITS AND MERGES");
    for info in known.iter().map(|choice| choice.info()) {
        table.push([info.name, info.summary]);
        for option in info.options {
            let usage = format!("  :{}={}", option.name, option.values.join("|"));
            table.push([usage, format!("{} (default {})", option.help, option.values[0])]);
        }
    }
    table
}

fn workloads() -> Table {
    let mut table = table("WORKLOAD", "WHAT IT DOES");
    for workload in smo_workloads::builtins() {
        table.push([workload.name, workload.summary]);
    }
    for (_, name, summary) in smo_workloads::TableMix::ALL {
        table.push([name, summary]);
    }
    table
}

fn claims() -> Table {
    let mut table = table("CLAIM", "WHAT `reproduce` TESTS");
    StatedClaim::built_in().into_iter().for_each(|claim| table.push([claim.name, claim.summary]));
    table
}

fn faults() -> Table {
    let mut table = table("FAULT", "WHAT `verify --plant` BREAKS");
    Plant::ALL.iter().for_each(|plant| table.push([plant.name, plant.summary]));
    table
}

fn machines() -> Table {
    let mut table = table("MACHINE", "WHAT IS SIMULATED");
    for machine in Machine::built_in() {
        let default = if machine.name == Machine::DEFAULT { " (default)" } else { "" };
        table.push([machine.name, machine.description + default]);
    }
    table
}
