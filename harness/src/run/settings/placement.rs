//! Which real CPUs a run's threads get.

use smo_results::RunConfig;

use crate::run::host;

#[derive(Clone, Debug, Default)]
pub(crate) struct Placement {
    /// The CPUs to use, in the order in which workers get them. With none, all that are allowed.
    pub(crate) cpus: Option<Vec<usize>>,
    pub(crate) pin: Pin,
}

/// Whether each worker stays on one CPU.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Pin {
    #[default]
    On,
    Off,
}

impl Placement {
    /// In the order in which workers get them.
    pub(crate) fn cpus(&self) -> &[usize] {
        self.cpus.as_deref().unwrap_or(host::cpus())
    }

    /// How many of them the run may keep busy.
    pub(crate) fn cores(&self) -> usize {
        host::cores().min(self.cpus.as_ref().map_or(usize::MAX, Vec::len))
    }

    /// The defaults are left out, as they are from results that are older than these settings.
    pub(crate) fn record(&self, record: &mut RunConfig) {
        if let Some(cpus) = &self.cpus {
            record.set("cpus", cpus.clone());
        }
        if self.pin == Pin::Off {
            record.set("pin", smo_text::name_of(&self.pin));
        }
    }
}
