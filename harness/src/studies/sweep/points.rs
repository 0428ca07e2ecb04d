//! Every configuration of a sweep, checked before any is run.

use std::collections::{BTreeMap, HashMap};
use std::str::FromStr;

use smo_results::{RunResult, select};

use crate::error::{Error, Result};
use crate::outputs::ibd::Target;
use crate::outputs::{console, stored};
use crate::run::config::Config;
use crate::run::interrupt;
use crate::run::job::Job;
use crate::run::settings::Settings;

type Key = BTreeMap<String, String>;

/// One of several equal parts of a sweep, counted from 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shard {
    number: usize,
    of: usize,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = || {
            let (number, of) = text.split_once('/')?;
            Some(Self { number: number.trim().parse().ok()?, of: of.trim().parse().ok()? })
        };
        let shard = parse().filter(|shard| (1..=shard.of).contains(&shard.number));
        shard.ok_or("give I/N with I from 1 to N, such as 1/4")
    }
}

/// One configuration.
pub(crate) struct Point {
    pub(crate) config: Config,
    /// Points of one group differ only in the protocol.
    pub(crate) group: usize,
    /// Where its final tree goes, if anywhere.
    pub(crate) target: Option<Target>,
}

pub(crate) struct Sweep {
    points: Vec<Point>,
    /// Each point's place, by its settings.
    places: HashMap<Key, usize>,
}

impl Sweep {
    /// The settings in one of `groups` differ only in the protocol. A protocol may decline settings
    /// that others take, unless the user `named` the protocols.
    pub(crate) fn new(groups: &[Vec<Settings>], named: bool) -> Result<Self> {
        let mut sweep = Self { points: Vec::new(), places: HashMap::new() };
        let mut left_out = Vec::new();
        for (group, members) in groups.iter().enumerate() {
            interrupt::check()?;
            let mut errors = Vec::new();
            for settings in members {
                match Config::new(settings.clone()) {
                    Ok(config) => sweep.add(config, group),
                    Err(error) => errors.push(error),
                }
            }
            if !errors.is_empty() && (named || errors.len() == members.len()) {
                return Err(errors.swap_remove(0));
            }
            left_out.extend(errors.iter().map(Error::to_string));
        }
        for same in select::group_by(left_out, String::clone) {
            console::warn(format_args!("a protocol is left out: {}", same[0]));
        }
        Ok(sweep)
    }

    /// The points of a shard. Where there are groups enough, each stays whole, so that protocols
    /// are compared on one machine.
    pub(crate) fn points(&self, shard: Option<Shard>) -> Vec<&Point> {
        let Shard { number, of } = shard.unwrap_or(Shard { number: 1, of: 1 });
        let by_group = self.points.last().is_some_and(|last| last.group + 1 >= of);
        let is_ours = |&(place, point): &(usize, &Point)| {
            (if by_group { point.group } else { place }) % of + 1 == number
        };
        self.points.iter().enumerate().filter(is_ours).map(|(_, point)| point).collect()
    }

    /// Where in this sweep a result's configuration stands.
    pub(crate) fn place(&self, result: &RunResult) -> Option<usize> {
        self.places.get(&result.config.key()).copied()
    }

    /// Why this sweep would not have made a stored result, if it would not.
    pub(crate) fn disowns(&self, result: &RunResult) -> Option<&'static str> {
        match self.place(result).map(|place| &self.points[place].config) {
            Some(config) if config.record() == result.config => {
                if config.settings.platform.describe() != result.machine {
                    return Some("from another machine");
                }
                (result.binary != stored::binary_digest()).then_some("from another build")
            }
            _ => Some("with other settings"),
        }
    }

    /// Adds a point, unless the lists named it before.
    fn add(&mut self, mut config: Config, group: usize) {
        let key = config.record().key();
        if self.places.contains_key(&key) {
            return;
        }
        // One copy of a key file's keys serves all points that read them.
        if let Some(Job::Rows(last)) = self.points.last().map(|last| &last.config.job)
            && let Job::Rows(job) = &mut config.job
        {
            job.workload.share_keys(&last.workload);
        }
        self.places.insert(key, self.points.len());
        self.points.push(Point { config, group, target: None });
    }
}
