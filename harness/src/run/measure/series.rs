//! Several simulated runs on one tree, which saves loading a large one for each.

use std::sync::Arc;

use smo_runtime::Sim;
use smo_store::{Arena, Context, Store};

use super::repeat::refuted;
use super::timed;
use super::watch::Watch;
use crate::error::Result;
use crate::run::config::Config;
use crate::run::interrupt;
use crate::run::job::{Job, Loaded, RowTree};

/// Runs `stretch` on each number of `threads` in turn, and returns each run's TPS. Each goes on
/// from the last one's final event. `whole` is the same with the most threads and all the events.
pub(crate) fn series(whole: &Config, stretch: &Config, threads: &[usize]) -> Result<Vec<f64>> {
    let cx = Context::<Sim>::alone();
    let store = Store::new(&Arena::default(), whole.budget.store)?;
    let Job::Rows(job) = &whole.job else { unreachable!("a series is of rows") };
    let mut tree = RowTree::load(job, &whole.settings, whole.threads, &cx, &store)?;
    let watch: Arc<dyn Watch> = Arc::new(());
    let mut tps = Vec::new();
    let mut states = Vec::new();
    for &threads in threads {
        let timed = timed::run(&Config { threads, ..stretch.clone() }, 0, &tree, &watch)?;
        interrupt::check()?;
        tree.first_event += timed.events();
        tps.push(timed.events() as f64 * 1e9 / timed.elapsed_ns as f64);
        states.extend(timed.workers.into_iter().map(|worker| worker.state));
    }
    let mut result = whole.blank_result();
    tree.verify(tree.first_event, &states, &mut result).map_err(|cause| refuted(whole, &cause))?;
    Ok(tps)
}
