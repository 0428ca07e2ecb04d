//! Measures two builds in turns, each repeat in a fresh process.
//!
//! A process keeps its luck in memory layout, and a machine's speed drifts. Fresh processes make
//! the first a noise that averages out, and taking turns cancels the second.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{SystemTime, UNIX_EPOCH};

use smo_results::{Comparison, RunResult, Verdict};
use smo_text::format::plural;

use super::schedule::turns;
use crate::error::{Error, Result};
use crate::outputs::console;
use crate::run::interrupt;

/// The rounds before the first verdict. They are doubled where that is "too noisy".
const FIRST_ROUNDS: usize = 10;

/// The arguments of one `bench run`. Text is all that another build can be given.
pub(crate) type Arguments = Vec<std::ffi::OsString>;

/// The results of the baseline's build, and of the new one.
pub(crate) type Sides = [Vec<RunResult>; 2];

/// Runs `points` on both builds until `judge` can tell each, or for `most_rounds`.
pub(crate) fn interleave(
    builds: [&Path; 2],
    points: &[Arguments],
    most_rounds: usize,
    judge: impl Fn(&Sides) -> Result<Comparison>,
) -> Result<Sides> {
    let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
    let session = format!("x{:x}", now.as_nanos());
    let mut runs = vec![Sides::default(); points.len()];
    let mut open: Vec<usize> = (0..points.len()).collect();
    let mut done = 0;
    let mut goal = FIRST_ROUNDS.min(most_rounds);
    loop {
        let bar = console::countdown((2 * (goal - done) * open.len()) as u64);
        bar.set_message(format!(
            "rounds {} to {goal} of {}",
            done + 1,
            plural(open.len(), "configuration")
        ));
        for &point in &open {
            for side in turns(2, goal - done) {
                // A simulation comes out the same every time.
                if !runs[point][side].first().is_some_and(|run| run.simulated) {
                    runs[point][side].push(run(builds[side], &points[point])?);
                }
                bar.inc(1);
            }
        }
        let sides =
            [0, 1].map(|side| runs.iter().filter_map(|it| join(&it[side], &session)).collect());
        let comparison = judge(&sides)?;
        let noisy = comparison.pairs.iter().filter(|pair| pair.verdict() == Verdict::TooNoisy);
        let noisy: Vec<_> = noisy.map(|pair| pair.base.config.key()).collect();
        open.retain(|&point| noisy.contains(&runs[point][0][0].config.key()));
        if open.is_empty() || goal == most_rounds {
            return Ok(sides);
        }
        done = goal;
        goal = most_rounds.min(2 * goal);
    }
}

fn join(runs: &[RunResult], session: &str) -> Option<RunResult> {
    let mut result = RunResult::from_repeats(runs.to_vec())?;
    result.config.set("repeat", runs.len());
    result.interleaved = Some(session.into());
    Some(result)
}

/// One repeat. A failure keeps the exit code that the build gave it.
fn run(build: &Path, arguments: &Arguments) -> Result<RunResult> {
    // A bare name means a file here, as it does for stored results, and not one on the PATH.
    let mut command = Command::new(PathBuf::from(".").join(build));
    command.arg("run").args(arguments).args(["--repeat=1", "--format=json"]).stdin(Stdio::null());
    let name = build.display();
    let output = command.output();
    interrupt::check()?;
    let output = output.map_err(|error| {
        Error::Input(format!("cannot run {name}: {error}; --builds takes two `bench` programs"))
    })?;
    if !output.status.success() {
        let said = String::from_utf8_lossy(&output.stderr);
        let said = format!(
            "{name} ended with {}: {}",
            output.status,
            said.trim().trim_start_matches("error: ")
        );
        return Err(match output.status.code() {
            Some(2) => Error::Input(said),
            Some(3) => Error::Machine(said),
            Some(130) => Error::Interrupted,
            _ => Error::Failed(said),
        });
    }
    let printed = smo_results::parse(&String::from_utf8_lossy(&output.stdout));
    let unread =
        |problem| Error::Input(format!("{name} printed no result that can be read: {problem}"));
    Ok(printed.map_err(unread)?.results.swap_remove(0))
}
