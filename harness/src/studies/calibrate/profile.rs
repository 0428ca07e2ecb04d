//! A profile in the making.

use indicatif::ProgressBar;
use smo_runtime::{Constant, Machine, Source};

use crate::error::{Error, Result};
use crate::run::interrupt;

pub(super) struct Profile {
    pub(super) machine: Machine,
    pub(super) bar: ProgressBar,
}

impl Profile {
    /// Keeps three digits, since the rest is noise.
    pub(super) fn set(&mut self, constant: Constant, value: f64, source: Source) -> Result<()> {
        self.bar.inc(1);
        let value = format!("{value:.2e}").parse().unwrap_or(value);
        self.set_exactly(constant, value, source)
    }

    fn set_exactly(&mut self, constant: Constant, value: f64, source: Source) -> Result<()> {
        interrupt::check()?;
        self.machine.set(constant, value, source).map_err(|absurd| {
            Error::Machine(format!("a measurement went wrong ({absurd}). Try an idle machine."))
        })
    }

    pub(super) fn measured(&mut self, constant: Constant, value: f64, how: &str) -> Result<()> {
        self.set(constant, value, Source::Measured(how.to_owned()))
    }

    pub(super) fn reported(&mut self, constant: Constant, value: f64) -> Result<()> {
        self.set_exactly(constant, value, Source::Measured("as the system reports".into()))
    }
}
