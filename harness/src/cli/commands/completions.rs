//! `bench completions`: a script that teaches a shell the commands, flags and names.

use clap::builder::PossibleValuesParser;
use clap::{Arg, Command, CommandFactory};
use clap_complete::Shell;
use smo_protocols::Protocols;

use super::Cli;
use crate::error::Result;
use crate::outputs::console;

#[derive(Debug, clap::Args)]
#[command(after_help = "For this session of bash: source <(bench completions bash)")]
pub(crate) struct Args {
    /// The shell to write the script for
    #[arg(ignore_case = true)]
    shell: Shell,
}

pub(crate) fn execute(args: &Args, protocols: &Protocols) -> Result<()> {
    let protocols: Vec<_> = protocols.iter().map(|choice| choice.info().name).collect();
    let on_trees = smo_workloads::builtins().iter().map(|it| it.name);
    let on_tables = smo_workloads::TableMix::ALL.map(|(_, name, _)| name);
    let workloads: Vec<_> = on_trees.chain(on_tables).collect();
    // These flags take options, lists and files too, so only the script is told their names.
    let offer_names = |arg: Arg| match arg.get_long() {
        Some("protocol") => arg.value_parser(PossibleValuesParser::new(protocols.clone())),
        Some("workload") => arg.value_parser(PossibleValuesParser::new(workloads.clone())),
        _ => arg,
    };
    let mut command = Cli::command().mut_subcommands(|it: Command| it.mut_args(offer_names));
    let name = command.get_name().to_owned();
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, name, &mut script);
    console::print(String::from_utf8_lossy(&script))
}
