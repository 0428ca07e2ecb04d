//! Settings, checked as a whole and sized. Whatever is wrong with them is found here, before any work.

use smo_protocols::Choice;
use smo_results::{Doubt, RunConfig, Warning};
use smo_runtime::{Machine, Simulation};
use smo_store::{Commit, Folder, Growth};
use smo_text::format::{count, nanos, number, plural};
use smo_text::name_of;

use super::budget::Budget;
use super::instructions::Counter;
use super::job::Job;
use super::settings::{Durability, MAX_THREADS, Platform, Settings, Sizing, Timing};
use super::{host, pool, steady};
use crate::error::{Error, Result};

/// More virtual time than this takes minutes to simulate.
const LONG_SIMULATION_NS: u64 = 500_000_000;

/// This many reads from a disk take minutes too.
const MANY_READS: u64 = 500_000;

/// One configuration that is ready to run.
#[derive(Clone)]
pub(crate) struct Config {
    pub(crate) settings: Settings,
    pub(crate) threads: usize,
    pub(crate) repeat: u32,
    pub(crate) job: Job,
    pub(crate) budget: Budget,
    /// What counts the instructions of its one worker, if anything.
    pub(crate) counter: Option<Counter>,
    /// Why the steady defaults were not used, if they were wanted.
    pub(super) unsteady_because: Option<String>,
}

impl Config {
    /// Checks the settings, and reads the files that they name.
    pub(crate) fn new(settings: Settings) -> Result<Self> {
        let plain = Self::as_given(settings)?;
        let steady = steady::settings(&plain.settings, &plain.job, plain.threads);
        let config = match steady.filter(|it| it.sizing == Sizing::Steady).map(Self::as_given) {
            Some(Ok(steady)) => steady,
            // A command that fits the machine and the keys at the shorter size still runs.
            Some(Err(error)) => Self { unsteady_because: Some(error.to_string()), ..plain },
            None => plain,
        };
        // Only now is it known which tree a share is of.
        if let Some(size) = config.settings.durability.buffer_pool {
            let page_size = config.settings.tree.page_size;
            let tree = format!("the tree that --rows loads for {}", config.job.name());
            pool::check(size, page_size, (&tree, config.job.least_loaded_pages()), config.threads)?;
        }
        Ok(config)
    }

    fn as_given(settings: Settings) -> Result<Self> {
        if settings.durability.logs() {
            check_can_log(&settings.protocol)?;
        }
        let threads = settings.threads.unwrap_or(settings.platform.cores().min(MAX_THREADS));
        let repeat = settings.repeat.unwrap_or(match (&settings.platform, settings.sizing) {
            (Platform::Native(_), _) => 5,
            (Platform::Simulated { .. }, Sizing::Steady) => 3,
            (Platform::Simulated { .. }, Sizing::Given) => 1,
        });
        let job = Job::new(&settings)?;
        let budget = Budget::new(&job, &settings, threads, host::available_bytes())?;
        Ok(Self { settings, threads, repeat, job, budget, counter: None, unsteady_because: None })
    }

    pub(crate) fn simulated(&self) -> bool {
        self.settings.platform.is_simulated()
    }

    /// Every setting, as a result records them.
    pub(crate) fn record(&self) -> RunConfig {
        let mut record = record(&self.settings, &self.job, self.threads);
        if let Some(counter) = self.counter {
            record.set("counted_by", name_of(&counter));
        }
        record.set("repeat", self.repeat);
        record
    }

    /// What `settings` would record at the steady size, and at the short one, whatever the memory.
    pub(crate) fn default_records(settings: Settings) -> Result<Vec<RunConfig>> {
        let threads = settings.threads.unwrap_or(1);
        let steady = steady::settings(&settings, &Job::new(&settings)?, threads);
        let sizes = steady.into_iter().chain([settings]);
        sizes.map(|settings| Ok(record(&settings, &Job::new(&settings)?, threads))).collect()
    }

    /// A result without figures.
    pub(crate) fn blank_result(&self) -> smo_results::RunResult {
        let machine = self.settings.platform.describe();
        smo_results::RunResult::new(self.record(), machine, self.simulated())
    }

    /// The reasons to doubt the figures that are known before the run.
    pub(crate) fn warnings(&self) -> impl Iterator<Item = Warning> {
        let on_input = self.job.warnings().iter().map(|text| Doubt::Other.because(text));
        let short = self.unsteady_because.iter().map(|cause| {
            Doubt::ShortDefault.because(format!(
                "a steady run is not possible here, so this is a short one. At the steady size: {cause}"
            ))
        });
        on_input
            .chain(short)
            .chain(self.crowding())
            .chain(self.syncs_in_memory())
            .chain(self.cached_reads())
    }

    /// What the user should hear before a run that takes far longer than it seems to.
    pub(crate) fn notice(&self) -> Option<String> {
        self.long_simulation().or_else(|| self.many_misses())
    }

    fn many_misses(&self) -> Option<String> {
        let pool = self
            .budget
            .pool
            .filter(|_| !self.simulated() && self.settings.timing.time_ns.is_none())?;
        let events = self.job.events() * u64::from(self.repeat);
        (events >= MANY_READS && u64::from(pool.frames) < self.job.least_loaded_pages()).then(|| {
            format!(
                "note: {} transactions that read from disk can take many minutes. --events, --time \
                 and --repeat shorten the run.",
                count(events)
            )
        })
    }

    fn long_simulation(&self) -> Option<String> {
        let Timing { time_ns, open_ended, rate, .. } = self.settings.timing;
        let warmup_ns = self.settings.timing.warmup_ns();
        let ns = time_ns.filter(|_| open_ended).unwrap_or(0) + warmup_ns.unwrap_or(0);
        (self.simulated() && rate.is_none() && ns >= LONG_SIMULATION_NS).then(|| {
            let time = nanos(ns as f64);
            format!("note: simulating {time} can take many minutes. --time 20ms is often enough.")
        })
    }

    /// Whether some thread is at times without a core. A quota of 2.5 CPUs serves 2 threads.
    pub(crate) fn lacks_cores(&self) -> bool {
        self.threads > self.settings.platform.cores()
    }

    fn crowding(&self) -> Option<Warning> {
        let cores = self.settings.platform.cores();
        let wanted = self.threads.min(Simulation::MAX_CORES);
        let mend = if !self.simulated() && wanted <= Machine::default().cores() {
            format!(" Add --simulate for {wanted} cores.")
        } else if wanted > cores {
            format!(" Use --cores {wanted} to simulate that many.")
        } else {
            String::new()
        };
        self.lacks_cores().then(|| {
            let sharing = match &self.settings.platform {
                Platform::Native(placement) => {
                    sharing(self.threads, placement.cpus().len(), host::cpu_quota())
                }
                Platform::Simulated { .. } => sharing(self.threads, cores, None),
            };
            Doubt::Crowded.because(format!("{sharing}, so this understates contention.{mend}"))
        })
    }

    fn syncs_in_memory(&self) -> Option<Warning> {
        let Durability { log, data_dir, .. } = &self.settings.durability;
        let syncs = log.commit == Commit::Fsync || log.growth == Growth::Inline;
        let folder = data_dir.clone().unwrap_or_else(std::env::temp_dir);
        (syncs && !self.simulated() && host::is_in_memory(&folder)).then(|| {
            Doubt::SyncsInMemory.because(format!(
                "{} is in memory, where a sync costs nothing. Point --data-dir or TMPDIR at a disk.",
                folder.display()
            ))
        })
    }

    fn cached_reads(&self) -> Option<Warning> {
        self.budget.pool.filter(|_| !self.simulated())?;
        let folder = self.settings.durability.data_dir.clone().unwrap_or_else(std::env::temp_dir);
        let problem = match host::is_in_memory(&folder) {
            true => "is in memory",
            false if Folder::reads_directly(&folder) => return None,
            false => "has no direct I/O",
        };
        Some(Doubt::CachedReads.because(format!(
            "{} {problem}, so a miss of the buffer pool may never reach a disk. Point --data-dir \
             or TMPDIR at another file system.",
            folder.display()
        )))
    }
}

fn record(settings: &Settings, job: &Job, threads: usize) -> RunConfig {
    let mut record = RunConfig {
        protocol: settings.protocol.to_string(),
        workload: job.name().into(),
        threads: threads as u32,
        layout: name_of(&settings.tree.layout),
        seed: settings.workload.seed,
        settings: Default::default(),
    };
    job.record(&mut record);
    if settings.timing.open_ended {
        record.settings.shift_remove("events");
    }
    record.set("page_size", settings.tree.page_size);
    record.set("split", name_of(&settings.tree.split));
    record.set("search", name_of(&settings.tree.search));
    record.set("stash", settings.tree.stash);
    record.set("wait", name_of(&settings.wait));
    settings.durability.record(&mut record);
    settings.timing.record(&mut record);
    settings.platform.record(&mut record);
    record
}

/// How `threads` lack cores, on `cpus` of which a cgroup may allow the time of `quota`.
fn sharing(threads: usize, cpus: usize, quota: Option<f64>) -> String {
    let used = threads.min(cpus);
    let threads = plural(threads, "thread");
    match quota.filter(|&quota| quota < used as f64) {
        Some(quota) => format!(
            "{threads} run on {}, but the cgroup's quota is the time of {}, and stops them all \
             when that is spent",
            plural(used, "CPU"),
            number(quota)
        ),
        None if cpus == 0 => format!("{threads} are more than there are cores"),
        None => format!("{threads} share {}", plural(cpus, "core")),
    }
}

fn check_can_log(protocol: &Choice) -> Result<()> {
    let info = protocol.info();
    let refusal = |reason| format!("{protocol} cannot run with a log: {reason}. Use --log off");
    let reason = info.refuses_log.or((!info.keeps_rows).then_some("it stores nothing"));
    reason.map_or(Ok(()), |reason| Err(Error::Input(refusal(reason))))
}

#[cfg(test)]
mod tests {
    use super::sharing;

    #[test]
    fn a_quota_is_not_called_a_lack_of_cpus() {
        assert_eq!(sharing(32, 2, None), "32 threads share 2 cores");
        assert_eq!(sharing(32, 2, Some(4.0)), "32 threads share 2 cores");
        let throttled = sharing(32, 64, Some(2.5));
        assert!(throttled.contains("on 32 CPUs, but the cgroup's quota is the time of 2.5,"));
    }
}
