//! The cores that a run gets.

use smo_results::RunConfig;
use smo_runtime::{Constant, Machine, Simulation};

use super::placement::Placement;
use crate::run::host;

/// Real cores, or simulated ones.
#[derive(Clone, Debug)]
pub(crate) enum Platform {
    Native(Placement),
    Simulated {
        machine: Machine,
        cores: usize,
        /// What `--machine` must say to get this machine again.
        source: String,
    },
}

impl Platform {
    /// Every real core that the process may use.
    pub(crate) fn native() -> Self {
        Self::Native(Placement::default())
    }

    /// All the cores of `machine`.
    pub(crate) fn simulating(machine: &Machine) -> Self {
        let source = machine.name.clone();
        Self::Simulated { machine: machine.clone(), cores: machine.cores(), source }
    }

    pub(crate) fn is_simulated(&self) -> bool {
        matches!(self, Self::Simulated { .. })
    }

    pub(crate) fn cores(&self) -> usize {
        match self {
            Self::Native(placement) => placement.cores(),
            Self::Simulated { cores, .. } => *cores,
        }
    }

    /// The machine, as a result names it.
    pub(crate) fn describe(&self) -> smo_results::Machine {
        match self {
            Self::Native(placement) => host::describe(placement.cores()),
            Self::Simulated { machine, cores, .. } => {
                let mut described = smo_results::Machine::new(&machine.name, *cores as u32);
                described.details.insert("profile_digest".into(), digest(machine).into());
                described.details.insert(smo_results::MODEL.into(), Simulation::MODEL.into());
                described
            }
        }
    }

    pub(crate) fn record(&self, record: &mut RunConfig) {
        match self {
            Self::Native(placement) => placement.record(record),
            Self::Simulated { cores, source, .. } => {
                record.set("machine", source.as_str());
                record.set("cores", *cores);
            }
        }
    }
}

/// Of a profile's constants. Those that the first release lacked come last, and only if they are in
/// use, so that its profiles keep their digests.
fn digest(machine: &Machine) -> String {
    use Constant::{NearPreference, QueueDepth, Read, ReadLatency, Remote};
    const LATER: [Constant; 5] = [NearPreference, Remote, ReadLatency, Read, QueueDepth];
    let first = Constant::ALL.iter().filter(|constant| !LATER.contains(constant));
    let in_use = LATER.iter().rposition(|&it| Some(machine.get(it)) != it.default_value());
    let later = &LATER[..in_use.map_or(0, |last| last + 1)];
    let values: Vec<f64> = first.chain(later).map(|&constant| machine.get(constant)).collect();
    smo_results::digest_of_numbers(&values)
}
