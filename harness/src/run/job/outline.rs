//! What every kind of job offers, and what they share.

use std::sync::Arc;

use smo_protocols::{Background, Survey, Tree};
use smo_results::{RunConfig, RunResult, Setting, TreeShape};
use smo_runtime::Runtime;
use smo_store::{Shape, Store};
use smo_workloads::Spec;

use crate::run::driver::Transactions;
use crate::run::host;
use crate::run::settings::Settings;

/// What every kind of job can tell before it runs.
pub(crate) trait Outline {
    /// The workload's name.
    fn name(&self) -> &str;
    /// Adds its settings, each named as its flag is.
    fn record(&self, record: &mut RunConfig);
    /// What the user should know about how the settings were read.
    fn warnings(&self) -> &[String];
    /// The transactions to run, unless the clock ends the run.
    fn events(&self) -> u64;
    /// How many transactions there are.
    fn max_events(&self) -> u64;
    /// Whether its transactions change the trees.
    fn writes(&self) -> bool;
    /// Of the tree that its result describes, without the protocol's tag.
    fn shape(&self) -> Shape;
    /// How many trees it makes.
    fn trees(&self) -> u64;
    /// An estimate of the pages in use after this many transactions, which never falls as they rise.
    fn pages(&self, events: u64) -> u64;
    /// No more pages than the loaded trees will have.
    fn least_loaded_pages(&self) -> u64;
    /// The memory that it takes beside the pages, verification included.
    fn memory_bytes(&self, events: u64) -> u64;
}

/// A job's trees, loaded and ready to be timed.
pub(crate) trait Loaded<R: Runtime>: Transactions<R> {
    /// Every tree, the one that the result describes first.
    fn trees(&self) -> Vec<&dyn Tree<R>>;

    /// A background thread of its own, which may rely on the trees'.
    fn background(&self) -> Option<&dyn Background<R>> {
        None
    }

    /// Checks the trees after the first `events` transactions, and what the workers read. Adds the
    /// trees' shape to the result, which has been given the [`report`](Self::report).
    fn verify(
        &self,
        events: u64,
        states: &[Self::State],
        result: &mut RunResult,
    ) -> Result<(), String>;

    /// The store that holds them.
    fn store(&self) -> &Arc<Store<R>> {
        self.trees()[0].storage().index().store()
    }

    /// Adds what the workers counted to the result.
    fn report(&self, states: &[Self::State], result: &mut RunResult);
}

/// The settings, for the workload generators.
pub(super) fn spec_and_setting(settings: &Settings) -> (Spec, smo_workloads::Setting) {
    let timed = settings.timing.open_ended;
    let events = settings.workload.events.filter(|_| !timed);
    let setting = smo_workloads::Setting {
        simulated: settings.platform.is_simulated(),
        timed,
        warmup_events: settings.timing.warmup_events(),
        page_size: settings.tree.page_size,
        memory_bytes: host::available_bytes(),
    };
    (Spec { events, ..settings.workload.clone() }, setting)
}

/// Records a workload's settings.
pub(super) fn record_spec(spec: &Spec, record_cap: Option<usize>, record: &mut RunConfig) {
    let mut spec = spec.clone();
    // JSON has no place for a path that is not UTF-8.
    spec.keys = spec.keys.map(|path| path.to_string_lossy().into_owned().into());
    let settings = serde_json::json!(spec);
    for (name, value) in settings.as_object().into_iter().flatten() {
        // A null, which is a flag left out, is no setting.
        if let Ok(setting) = serde_json::from_value::<Setting>(value.clone())
            && !["workload", "seed"].contains(&name.as_str())
        {
            record.set(name, setting);
        }
    }
    if let Some(cap) = record_cap {
        record.set("record_cap", cap);
    }
}

/// What the checker found, as a result records it.
pub(crate) fn tree_shape(survey: &Survey) -> TreeShape {
    TreeShape {
        rows: survey.rows,
        height: survey.height,
        leaf_pages: survey.leaf_pages,
        inner_pages: survey.inner_pages,
        leaf_fill: survey.leaf_fill,
        key_sum: survey.key_sum.to_string(),
        leaf_fingerprint: format!("{:016x}", survey.leaf_fingerprint),
    }
}
