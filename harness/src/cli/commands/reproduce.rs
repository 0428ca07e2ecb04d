//! `bench reproduce`: the articles' claims, published beside measured.

use std::path::{Path, PathBuf};

use smo_protocols::Protocols;
use smo_results::Folder;
use smo_text::{flags, require};

use crate::cli::claims::StatedClaim;
use crate::cli::flags::Format;
use crate::error::{Error, Result};
use crate::outputs::{console, stored};
use crate::studies::reproduce::{Experiment, Scale, Tested, report};

/// Where `--out` keeps what `--format json` prints.
const VERDICTS: &str = "claims.json";

#[derive(Debug, clap::Args)]
#[command(after_help = "A claim that is not reproduced is a finding: the exit code is still 0.")]
pub(crate) struct Args {
    /// The claims to test, which `bench list claims` shows [default: all]
    #[arg(value_name = "CLAIM", value_delimiter = ',')]
    names: Vec<String>,
    /// Use the articles' sizes, which takes far more time and memory
    #[arg(long)]
    full: bool,
    /// Take the claims from this TOML file
    #[arg(long, value_name = "FILE")]
    claims: Option<PathBuf>,
    /// What is printed
    #[arg(long, default_value = "text", value_parser = Format::among(Format::TEXT_OR_JSON))]
    format: Format,
    /// Also store the results, the verdicts, plots and a report in this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Simulations to run at a time [default: one a core, as memory allows]
    #[arg(long, value_name = "N", value_parser = flags::count_in::<usize>(1..=1024))]
    jobs: Option<usize>,
}

pub(crate) fn execute(args: &Args, protocols: &Protocols) -> Result<()> {
    let known =
        args.claims.as_deref().map_or_else(|| Ok(StatedClaim::built_in()), StatedClaim::read)?;
    let scale = if args.full { Scale::Full } else { Scale::Quick };
    let chosen = choose(known, &args.names)?.into_iter().map(|it| it.resolve(scale, protocols));
    let claims = chosen.collect::<Result<Vec<_>>>()?;
    let experiment = Experiment::new(&claims)?;
    let mut folder = open(args.out.as_deref().unwrap_or(experiment.scratch()))?;
    let tested = experiment.run(args.jobs, &mut folder)?;
    console::print(match args.format {
        Format::Json => report::json(&tested),
        _ => report::text(&tested),
    })?;
    smo_results::warnings(folder.results()).iter().for_each(console::warn);
    if args.out.is_some() {
        console::note(format_args!("Report: {}", publish(&tested, &folder)?.display()));
    }
    Ok(())
}

/// The named claims, each once and in the file's order, or else all.
fn choose(known: Vec<StatedClaim>, names: &[String]) -> Result<Vec<StatedClaim>> {
    let find = |name: &String| smo_text::find_name("claim", name, known.iter().map(|it| &*it.name));
    let named = names.iter().map(find).collect::<Result<Vec<_>, _>>()?;
    let wanted = |(place, _): &(usize, _)| named.is_empty() || named.contains(place);
    Ok(known.into_iter().enumerate().filter(wanted).map(|(_, claim)| claim).collect())
}

fn open(path: &Path) -> Result<Folder> {
    let verdicts = path.join(VERDICTS);
    require!(!verdicts.exists(), "{} already exists; choose another --out", verdicts.display());
    stored::open_new(path)
}

fn publish(tested: &[Tested], folder: &Folder) -> Result<PathBuf> {
    let verdicts = folder.path().join(VERDICTS);
    smo_results::replace_file(&verdicts, report::json(tested).as_bytes())
        .map_err(|cause| Error::Machine(format!("cannot write {}: {cause}", verdicts.display())))?;
    folder.write_csv()?;
    Ok(report::page(tested).save(folder.path())?)
}
