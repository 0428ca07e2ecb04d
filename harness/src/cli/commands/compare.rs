//! `bench compare`: the regression verdict, between stored results or between two builds.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args as _, FromArgMatches};
use smo_protocols::Protocols;
use smo_results::{Comparison, Metric, Verdict};
use smo_text::{flags, require};

use crate::cli::flags::{Format, Grid};
use crate::error::{Error, Result};
use crate::outputs::{console, stored};
use crate::studies::sweep::builds::{self, Sides};

#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:\n  bench compare before/ after/\n  \
    bench compare --builds old/bench new/bench -- --protocol blink --workload random --threads 2")]
pub(crate) struct Args {
    /// The baseline: a file of results, or a folder that --out made
    base: PathBuf,
    /// The results to judge
    new: PathBuf,
    /// How much worse a figure may get
    #[arg(long, value_name = "PERCENT", default_value = "5", value_parser = flags::percent)]
    #[arg(allow_negative_numbers = true)]
    threshold: f64,
    /// What to compare: tps, avg, p50, p95, p99, p999 or max
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "tps,p95")]
    #[arg(value_parser = flags::named::<Metric>("metric"), hide_possible_values = true)]
    metric: Vec<Metric>,
    /// What is printed
    #[arg(long, default_value = "text", value_parser = Format::among(&[Format::Text, Format::Markdown]))]
    format: Format,
    /// Pass even if NEW lacks some of the baseline's configurations
    #[arg(long)]
    allow_missing: bool,
    /// Exit 1 if a change is too noisy to tell
    #[arg(long)]
    fail_on_noise: bool,
    #[command(flatten)]
    builds: BuildFlags,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Two builds")]
struct BuildFlags {
    /// BASE and NEW are `bench` programs: run them in turns, each repeat in a fresh process
    #[arg(long)]
    builds: bool,
    /// The most repeats of each build; only what is too noisy to tell gets more than 10
    #[arg(long, value_name = "N", default_value = "40", requires = "builds")]
    #[arg(value_parser = flags::count_in::<usize>(2..=1000))]
    rounds: usize,
    /// Also store the results, in DIR/base and DIR/new
    #[arg(long, value_name = "DIR", requires = "builds")]
    out: Option<PathBuf>,
    /// What to run, as `bench sweep` takes it; --threads defaults to one a core
    #[arg(last = true, value_name = "SWEEP FLAGS", requires = "builds")]
    sweep: Vec<OsString>,
}

pub(crate) fn execute(args: &Args, protocols: &Protocols) -> Result<()> {
    let read = |path| stored::read(std::slice::from_ref(path));
    let sides = match args.builds.builds {
        true => measure(args, protocols)?,
        false => [read(&args.base)?, read(&args.new)?],
    };
    let comparison = args.judge(&sides)?;
    comparison.warnings.iter().for_each(console::warn);
    console::print(match args.format {
        Format::Markdown => comparison.to_markdown(),
        _ => comparison.to_text(),
    })?;

    let failure = match comparison.verdict() {
        Verdict::Unverified => Some("a new result is not verified"),
        Verdict::Regression => Some("the new results are worse than the threshold allows"),
        Verdict::TooNoisy if args.fail_on_noise => Some("the results are too noisy to tell"),
        _ => None,
    };
    if let Some(failure) = failure {
        return Err(Error::Failed(failure.into()));
    }
    require!(
        comparison.missing.is_empty() || args.allow_missing,
        "configurations of the baseline are missing; run them too, or add --allow-missing"
    );
    Ok(())
}

impl Args {
    fn judge(&self, [base, new]: &Sides) -> Result<Comparison> {
        smo_results::compare(base, new, &self.metric, self.threshold / 100.0).map_err(Error::input)
    }
}

fn measure(args: &Args, protocols: &Protocols) -> Result<Sides> {
    let BuildFlags { rounds, out, sweep, .. } = &args.builds;
    let command = clap::Command::new("bench compare --builds BASE NEW --").no_binary_name(true);
    let grid = Grid::from_arg_matches(&Grid::augment_args(command).get_matches_from(sweep));
    let grid = grid.map_err(Error::input)?.or_everything(protocols);
    require!(!grid.has("repeat"), "each process makes one repeat; give --rounds before the `--`");
    let points = grid.groups()?.concat();

    let paths = out.iter().flat_map(|out| [out.join("base"), out.join("new")]);
    let folders = paths.map(|path| stored::open_new(&path)).collect::<Result<Vec<_>>>()?;
    let sides = builds::interleave([&args.base, &args.new], &points, *rounds, |it| args.judge(it))?;
    for (mut folder, results) in folders.into_iter().zip(&sides) {
        results.iter().try_for_each(|result| folder.append(result.clone()))?;
        folder.write_csv()?;
    }
    Ok(sides)
}
