//! `bench compare`: the regression verdict, between stored results or between two builds.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args as _, FromArgMatches};
use smo_protocols::Protocols;
use smo_results::{CompareError, Comparison, Metric, Verdict};
use smo_text::{flags, require};

use crate::cli::flags::{Format, Grid};
use crate::cli::sysbench;
use crate::error::{Error, Result};
use crate::outputs::{console, stored};
use crate::studies::builds::{self, Build, Method, Sides};

/// The repeats of a simulated configuration, unless `--rounds` says otherwise.
const SIMULATED_REPEATS: usize = 5;

#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:\n  bench compare before/ after/\n  \
    bench compare --builds old/bench new/bench -- --protocol blink --workload random --threads 2")]
pub(crate) struct Args {
    /// The baseline: a file of results, or a folder that --out made
    base: PathBuf,
    /// The results to judge
    new: PathBuf,
    /// How much worse a figure may get [default: 5, or 1 for instructions]
    #[arg(long, value_name = "PERCENT", value_parser = flags::percent)]
    #[arg(allow_negative_numbers = true)]
    threshold: Option<f64>,
    /// What to compare: tps, avg, p50, p95, p99, p999 or max; or instructions alone, on one thread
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
    /// The most repeats of each build; only what is too noisy to tell gets them all
    /// [default: 160; for instructions, 12; simulated, 5]
    #[arg(long, value_name = "N", requires = "builds")]
    #[arg(value_parser = flags::count_in::<usize>(2..=1000))]
    rounds: Option<usize>,
    /// Also store the results, in DIR/base and DIR/new
    #[arg(long, value_name = "DIR", requires = "builds")]
    out: Option<PathBuf>,
    /// What to run, as `bench sweep` takes it; --threads defaults to one a core
    #[arg(last = true, value_name = "SWEEP FLAGS", requires = "builds")]
    sweep: Vec<OsString>,
}

pub(crate) fn execute(args: &Args, protocols: &Protocols) -> Result<()> {
    require!(
        !args.counts() || args.metric.len() == 1,
        "counting instructions distorts times; give --metric instructions alone"
    );
    let read = if args.counts() { stored::read } else { stored::read_timed };
    let read = |path| read(std::slice::from_ref(path));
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
        "configurations of the baseline are missing. {}, or add --allow-missing",
        args.how_to_pair()
    );
    Ok(())
}

impl Args {
    fn counts(&self) -> bool {
        self.metric.contains(&Metric::Instructions)
    }

    fn judge(&self, [base, new]: &Sides) -> Result<Comparison> {
        let percent = self.threshold.unwrap_or(if self.counts() { 1.0 } else { 5.0 });
        smo_results::compare(base, new, &self.metric, percent / 100.0).map_err(
            |error| match error {
                CompareError::NothingPairs(_) => {
                    Error::Input(format!("{error}. {}", self.how_to_pair()))
                }
                _ => Error::input(error),
            },
        )
    }

    fn how_to_pair(&self) -> String {
        if self.counts() && !self.builds.builds {
            return "Count both with `bench compare --builds OLD NEW --metric instructions`".into();
        }
        if self.builds.builds {
            return "Give flags that mean the same to both builds".into();
        }
        let path = self.base.to_string_lossy();
        let path = shlex::try_quote(&path).unwrap_or_default();
        format!("Run the baseline's configurations with `bench sweep --like {path} --out DIR`")
    }
}

/// Fills in one thread, and a size that takes Valgrind a second or two.
fn for_counting(grid: Grid) -> Result<Grid> {
    require!(
        !grid.has("time") && !grid.has("rate") && !grid.has("warmup-time"),
        "a count of instructions must not depend on the clock; give --events, and no --time, \
         --warmup-time or --rate"
    );
    let grid = grid.or("threads", ["1"]);
    require!(
        grid.is_only("threads", "1") && !grid.simulates(),
        "instructions are counted on one real thread; give --threads 1, and no --simulate"
    );
    Ok(match ["rows", "events", "keys"].iter().any(|flag| grid.has(flag)) {
        true => grid,
        false => grid.or("rows", ["35k"]).or("events", ["5k"]),
    })
}

fn measure(args: &Args, protocols: &Protocols) -> Result<Sides> {
    let BuildFlags { rounds, out, sweep, .. } = &args.builds;
    let command = clap::Command::new("bench compare --builds BASE NEW --").no_binary_name(true);
    let matches = Grid::augment_args(command)
        .try_get_matches_from(sysbench::hyphenated(sweep))
        .map_err(|error| sysbench::explain(&error).unwrap_or_else(|| error.exit()))?;
    let grid = Grid::from_arg_matches(&matches);
    let mut grid = grid.map_err(Error::input)?.or_everything(protocols);
    require!(!grid.has("repeat"), "each process makes one repeat; give --rounds before the `--`");
    let method = if args.counts() {
        grid = for_counting(grid)?;
        Method::Counted(builds::counter()?)
    } else if grid.simulates() {
        Method::Simulated { repeats: rounds.unwrap_or(SIMULATED_REPEATS) }
    } else {
        Method::Timed
    };
    let points = grid.groups()?.concat();

    let paths = out.iter().flat_map(|out| [out.join("base"), out.join("new")]);
    let folders = paths.map(|path| stored::open_new(&path)).collect::<Result<Vec<_>>>()?;
    let programs = [&args.base, &args.new].map(|program| Build { program, method });
    let sides = builds::interleave(&programs, &points, *rounds, |it| args.judge(it))?;
    for (mut folder, results) in folders.into_iter().zip(&sides) {
        results.iter().try_for_each(|result| folder.append(result.clone()))?;
        folder.write_csv()?;
    }
    Ok(sides)
}
