//! The steps of one repeat, and the joining of several.

use std::sync::Arc;

use smo_results::{Doubt, RunResult, Warning};
use smo_runtime::{Native, Runtime, Sim};
use smo_store::{Arena, Context, PageNo};

use super::cores::Cores;
use super::files::{self, Files};
use super::outcome::Outcome;
use super::watch::{Progress, Watch};
use super::{doubts, steadiness, timed};
use crate::error::{Error, Result};
use crate::run::config::Config;
use crate::run::job::{Job, Loaded, LoadedTable, RowTree};
use crate::run::{host, interrupt};

/// Takes a tree's root, and a function that copies out a page and says whether it is the tree's.
type VisitTree<'a> = dyn FnMut(PageNo, &dyn Fn(PageNo, &mut [u8]) -> bool) -> Result<()> + 'a;

/// Runs the first repeat on a fresh tree, with frames from `arena`. Simulated repeats may run side by side.
pub(crate) fn once(config: &Config, arena: &Arena, watch: Arc<dyn Watch>) -> Result<Outcome> {
    with_final_tree(config, 0, arena, watch, &mut |_, _| Ok(()))
}

/// Runs the repeat with this number, from 0, and shows the verified tree to `visit`.
pub(crate) fn with_final_tree(
    config: &Config,
    repeat: u32,
    arena: &Arena,
    watch: Arc<dyn Watch>,
    visit: &mut VisitTree<'_>,
) -> Result<Outcome> {
    match config.simulated() {
        true => load::<Sim>(config, repeat, arena, &watch, visit),
        false => load::<Native>(config, repeat, arena, &watch, visit),
    }
}

/// Runs all the repeats, unwatched.
pub(crate) fn silently(config: &Config, arena: &Arena) -> Result<RunResult> {
    let repeat = |repeat| {
        let outcome = with_final_tree(config, repeat, arena, Arc::new(()), &mut |_, _| Ok(()))?;
        Ok(outcome.result)
    };
    (0..config.repeat).map(repeat).collect::<Result<_>>().map(join)
}

/// The result of a configuration, from those of its repeats: the median, and the doubts about it.
///
/// # Panics
/// If there are none.
pub(crate) fn join(repeats: Vec<RunResult>) -> RunResult {
    let drift = steadiness::mean_drift(&repeats);
    let mut result = RunResult::from_repeats(repeats).expect("a run has a repeat");
    steadiness::judge(drift, &mut result);
    result.warn(doubts::of(&result));
    result
}

fn load<R: Cores>(
    config: &Config,
    repeat: u32,
    arena: &Arena,
    watch: &Arc<dyn Watch>,
    visit: &mut VisitTree<'_>,
) -> Result<Outcome> {
    interrupt::check()?;
    let files = Files::open(config)?;
    watch.progress(Progress::Loading);
    let cx = Context::<R>::alone();
    let store = files.store(config, &cx, arena)?;
    match &config.job {
        Job::Rows(job) => {
            let loaded = RowTree::load(job, &config.settings, config.threads, &cx, &store)?;
            run(config, repeat, &cx, &loaded, &files, watch, visit)
        }
        Job::Table(job) => {
            let host = R::host(config, 0, Box::new(|_| {}));
            let loaded = LoadedTable::load(job, &config.settings, &cx, &store, &host)?;
            run(config, repeat, &cx, &loaded, &files, watch, visit)
        }
    }
}

fn run<R: Cores, L: Loaded<R>>(
    config: &Config,
    repeat: u32,
    cx: &Context<R>,
    loaded: &L,
    files: &Files,
    watch: &Arc<dyn Watch>,
    visit: &mut VisitTree<'_>,
) -> Result<Outcome> {
    interrupt::check()?;
    let log = files.start(config, cx, loaded.store())?;
    let timed = timed::run(config, repeat, loaded, watch)?;
    interrupt::check()?;
    let activity = log.map(|log| files.finish(cx, log)).transpose()?;

    watch.progress(Progress::Verifying);
    let events = timed.warmup_events + timed.events();
    let instructions = timed.instructions.map(|all| all as f64 / timed.events().max(1) as f64);
    let (mut outcome, states) = Outcome::new(config, loaded, timed);
    outcome.result.instructions = instructions;
    activity.inspect(|&activity| files::count(activity, &mut outcome.result));
    if config.settings.protocol.info().keeps_rows {
        loaded
            .verify(events, &states, &mut outcome.result)
            .map_err(|cause| refuted(config, &cause))?;
        outcome.result.verified = true;
    }
    let tree = loaded.trees()[0].storage();
    visit(tree.index().root(), &|page, out| tree.copy_page(cx, page, out))?;
    loaded.store().buffer_pool().map_or(Ok(()), |pool| pool.check())?;
    outcome.result.warn(first_touches(config, cx, loaded));
    Ok(outcome)
}

pub(super) fn refuted(config: &Config, cause: &str) -> Error {
    let replay = match config.simulated() {
        true => "The same command replays it",
        false => "Real threads may not repeat it; with --simulate, a failure replays exactly",
    };
    let protocol = &config.settings.protocol;
    let workload = config.job.name();
    let threads = config.threads;
    Error::Failed(format!(
        "verification failed: {cause}\n  {protocol} on {workload} with --threads {threads} left a \
         wrong tree or gave a wrong answer, so there are no figures.\n  {replay}: {}",
        host::command_line()
    ))
}

/// Only the first repeat meets fresh memory, so the median of three is safe from it.
fn first_touches<R: Runtime>(
    config: &Config,
    cx: &Context<R>,
    loaded: &impl Loaded<R>,
) -> Option<Warning> {
    let used = loaded.store().peak_pages(cx);
    let has_outgrown = config.budget.pool.is_none() && used > config.budget.store.expected;
    (!R::SIMULATED && config.repeat < 3 && has_outgrown).then(|| {
        Doubt::PageFaults.because(
            "the tree outgrew the memory prepared for it, so the times include page faults. \
         Use --repeat 3 or more.",
        )
    })
}
