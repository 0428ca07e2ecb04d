//! Many trials of one protocol, on every core of the host.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use clap::ValueEnum;
use cpu_time::ProcessTime;
use rayon::prelude::*;
use smo_protocols::Choice;
use smo_store::{Arena, LayoutKind};

use crate::case::{Case, Marks};
use crate::failure::Failure;
use crate::panics;
use crate::plant::Plant;
use crate::trial::Trial;
use crate::watchdog::Watchdog;

/// The trials that each core runs between two looks at the results.
const BATCH: u64 = 256;

/// `count` trials with consecutive seeds.
pub struct Campaign {
    /// Their kind.
    pub trial: Trial,
    /// What they run on.
    pub protocol: Choice,
    /// The seed of the first.
    pub first_seed: u64,
    /// How many to run.
    pub count: u64,
    /// With none, the seeds take the layouts in turn.
    pub layout: Option<LayoutKind>,
    /// A fault to plant in each.
    pub plant: Option<Plant>,
}

/// Is told how a campaign goes, and may stop it.
pub trait Monitor: Sync {
    /// This many more trials are done.
    fn progress(&self, trials: u64);

    /// Whether to start no further trial.
    fn is_interrupted(&self) -> bool;

    /// The trial of `seed` has outlasted [`Campaign::PATIENCE`], and cannot be stopped.
    fn hung(&self, campaign: &Campaign, seed: u64);
}

/// How a campaign ended. Only the rate depends on the host.
pub struct Verdict<'a> {
    /// What was run.
    pub campaign: &'a Campaign,
    /// How many were run, up to and including the first that failed.
    pub trials: u64,
    /// The rare paths, taken or not.
    pub paths: Vec<Path>,
    /// The first failure, with its seed.
    pub failure: Option<(u64, Failure)>,
    cpu_time: Duration,
}

/// How often a rare path was taken.
#[derive(Default)]
pub struct Path {
    /// Its name.
    pub name: String,
    /// In all trials together.
    pub times: u64,
    /// The trials that took it at least once.
    pub trials: u64,
}

impl Campaign {
    /// A trial takes milliseconds. One that takes this long has hung.
    pub const PATIENCE: Duration = Duration::from_secs(10);

    /// Runs until a trial fails, all have passed, or `monitor` interrupts.
    pub fn run(&self, monitor: &dyn Monitor) -> Verdict<'_> {
        let on_hang = |seed| monitor.hung(self, seed);
        Watchdog::guard(Self::PATIENCE, on_hang, |watchdog| self.run_batches(watchdog, monitor))
    }

    fn run_batches(&self, watchdog: &Watchdog, monitor: &dyn Monitor) -> Verdict<'_> {
        let began = ProcessTime::now();
        let arena = Arena::scrubbing();
        let mut verdict = Verdict {
            campaign: self,
            trials: 0,
            paths: vec![],
            failure: None,
            cpu_time: Duration::ZERO,
        };
        while verdict.trials < self.count && verdict.failure.is_none() && !monitor.is_interrupted()
        {
            let done = verdict.trials;
            let len = (self.count - done).min(BATCH * rayon::current_num_threads() as u64);
            let first_failed = AtomicU64::new(u64::MAX);
            let run = |number: u64| {
                (number < first_failed.load(Relaxed) && !monitor.is_interrupted()).then(|| {
                    let seed = self.seed(number);
                    let ending = watchdog.watch(seed, || self.run_one(seed, &arena));
                    ending.inspect_err(|_| _ = first_failed.fetch_min(number, Relaxed))
                })
            };
            // Real threads need the cores to themselves.
            let endings: Vec<_> = match self.trial.is_native() {
                true => (done..done + len).map(run).collect(),
                false => (done..done + len).into_par_iter().map(run).collect(),
            };
            for ending in endings.into_iter().map_while(|ending| ending) {
                if verdict.failure.is_none() {
                    verdict.add(ending);
                }
            }
            monitor.progress(len);
        }
        Verdict { cpu_time: began.elapsed(), ..verdict }
    }

    fn seed(&self, number: u64) -> u64 {
        self.first_seed.wrapping_add(number)
    }

    fn run_one(&self, seed: u64, arena: &Arena) -> Result<Marks, Failure> {
        let layouts = LayoutKind::value_variants();
        let layout = self.layout.unwrap_or(layouts[(seed % layouts.len() as u64) as usize]);
        let case = Case { protocol: &self.protocol, layout, seed, plant: self.plant, arena };
        panics::as_failures(|| self.trial.run(&case))
    }
}

impl Verdict<'_> {
    fn add(&mut self, ending: Result<Marks, Failure>) {
        self.trials += 1;
        match ending {
            Ok(marks) => marks.into_iter().for_each(|(name, times)| self.mark(&name, times)),
            Err(failure) => self.failure = Some((self.campaign.seed(self.trials - 1), failure)),
        }
    }

    fn mark(&mut self, name: &str, times: u64) {
        let place = self.paths.iter().position(|path| path.name == name).unwrap_or_else(|| {
            self.paths.push(Path { name: name.into(), ..Path::default() });
            self.paths.len() - 1
        });
        let path = &mut self.paths[place];
        path.times += times;
        path.trials += u64::from(times > 0);
    }

    /// Trials for each second of CPU time.
    pub fn rate(&self) -> f64 {
        self.trials as f64 / self.cpu_time.as_secs_f64().max(1e-9)
    }
}
