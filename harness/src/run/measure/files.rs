//! The data file and the log of one repeat.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use smo_results::RunResult;
use smo_runtime::Runtime;
use smo_store::{Activity, Arena, Context, Disk, Folder, Log, NoDisk, Scratch, Store};

use crate::error::Result;
use crate::run::config::Config;
use crate::run::counters::{Counted, Counter};
use crate::run::host;

/// Each `--data-dir` of this process. It stays locked to the end, so that no other run gets in
/// between two repeats.
static CLAIMED: Mutex<BTreeMap<PathBuf, Arc<Folder>>> = Mutex::new(BTreeMap::new());

/// Where a repeat writes.
pub(super) struct Files {
    disk: Arc<dyn Disk>,
    /// Repeats that keep their files take turns.
    kept: Option<MutexGuard<'static, BTreeMap<PathBuf, Arc<Folder>>>>,
}

impl Files {
    /// Claims the folder, or refuses it. Nothing is written yet.
    pub(super) fn open(config: &Config) -> Result<Self> {
        let has_pool = config.budget.pool.is_some();
        if config.settings.durability.has_files() || has_pool {
            host::survive_file_size_limit();
        }
        match &config.settings.durability.data_dir {
            Some(path) => Self::keep(path),
            None if config.simulated() && has_pool => {
                Ok(Self { disk: Arc::new(Scratch(Folder::temporary())), kept: None })
            }
            None if config.simulated() => Ok(Self { disk: Arc::new(NoDisk), kept: None }),
            None => Ok(Self { disk: Arc::new(Folder::temporary()), kept: None }),
        }
    }

    fn keep(path: &Path) -> Result<Self> {
        let mut claimed = CLAIMED.lock().unwrap_or_else(PoisonError::into_inner);
        if !claimed.contains_key(path) {
            claimed.insert(path.into(), Arc::new(Folder::create(path)?));
        }
        Ok(Self { disk: claimed[path].clone(), kept: Some(claimed) })
    }

    /// An empty store. One with a buffer pool writes as it is loaded, so any earlier store goes now.
    pub(super) fn store<R: Runtime>(
        &self,
        config: &Config,
        cx: &Context<R>,
        arena: &Arena,
    ) -> Result<Arc<Store<R>>> {
        let Some(pool) = config.budget.pool else {
            return Ok(Store::new(arena, config.budget.store)?);
        };
        let store = Store::pooled(arena, config.budget.store, pool, self.disk.clone())?;
        store.clear_disk(cx, &*self.disk, &config.settings.protocol.to_string())?;
        Ok(store)
    }

    /// Writes out a loaded store and starts its log, if the run has files. A buffer pool is left full and
    /// clean, at its size for that store.
    pub(super) fn start<'s, R: Runtime>(
        &self,
        config: &Config,
        cx: &Context<R>,
        store: &'s Arc<Store<R>>,
    ) -> Result<Option<&'s Log<R>>> {
        let durability = &config.settings.durability;
        if let Some((pool, size)) = store.buffer_pool().zip(durability.buffer_pool) {
            pool.write_all(cx)?;
            pool.enlarge(cx, size.frames(store.config().page_size, pool.pages(cx)));
        }
        let protocol = config.settings.protocol.to_string();
        let start = || store.start_log(cx, self.disk.clone(), durability.log, &protocol);
        Ok(durability.has_files().then(start).transpose()?)
    }

    /// Leaves a kept folder durable to its last commit, and returns what the log did until then.
    pub(super) fn finish<R: Runtime>(&self, cx: &Context<R>, log: &Log<R>) -> Result<Activity> {
        let activity = log.activity();
        if let Some((checkpointer, _)) = log.threads().filter(|_| self.kept.is_some()) {
            checkpointer.close(cx)?;
        }
        Ok(activity)
    }
}

/// Adds what the log did, warm-up included, to the counters.
pub(super) fn count(activity: Activity, result: &mut RunResult) {
    let counts = [
        (Counter::LogBytes, activity.log_bytes),
        (Counter::LogWrites, activity.log_writes),
        (Counter::LogSyncs, activity.log_syncs),
        (Counter::Checkpoints, activity.checkpoints),
        (Counter::PagesWritten, activity.pages_written),
        (Counter::FileGrowths, activity.file_growths),
    ];
    counts.into_iter().for_each(|(counter, count)| counter.add(count, result));
}
