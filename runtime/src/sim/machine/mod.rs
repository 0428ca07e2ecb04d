//! Machine profiles: what each thing that a thread does costs.

mod constants;
mod file;

use std::path::Path;

pub use constants::Constant;
use smo_text::{Limits, format};

/// The most hardware threads that can be simulated.
pub(super) const MAX_CORES: usize = 256;

const BUILT_IN: &[(&str, &str)] = &[
    ("epyc-64", include_str!("../../../machines/epyc-64.toml")),
    ("epyc-64-mysql", include_str!("../../../machines/epyc-64-mysql.toml")),
    ("epyc-64-vm", include_str!("../../../machines/epyc-64-vm.toml")),
    ("epyc-64-cloud", include_str!("../../../machines/epyc-64-cloud.toml")),
    ("xeon-2s", include_str!("../../../machines/xeon-2s.toml")),
    ("xeon-6242r", include_str!("../../../machines/xeon-6242r.toml")),
    ("threadripper-2950x", include_str!("../../../machines/threadripper-2950x.toml")),
];

/// Where a constant's value comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Source {
    /// It was measured, as the text says.
    Measured(String),
    /// It was taken from the publication that the text names.
    Cited(String),
    /// It was chosen to match the results that the text names.
    Fitted(String),
    /// The profile does not say.
    Unstated,
}

/// Why a profile is refused. The message names the constant, and the mend.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct MachineError(String);

/// A machine profile, all of whose values are sane.
#[derive(Clone, Debug, PartialEq)]
pub struct Machine {
    /// What results call it.
    pub name: String,
    /// The hardware, in a line.
    pub description: String,
    /// By [`Constant`].
    values: Vec<(f64, Source)>,
}

impl Default for Machine {
    fn default() -> Self {
        Self::built_in().next().expect("there is a built-in profile")
    }
}

impl Machine {
    /// The name of the default profile.
    pub const DEFAULT: &str = BUILT_IN[0].0;

    /// The profiles that are built in, the default first.
    pub fn built_in() -> impl Iterator<Item = Self> {
        BUILT_IN.iter().map(|(_, text)| Self::parse(text).expect("a test reads each"))
    }

    /// The built-in profile of this name, or else the profile in this file.
    pub fn load(name_or_path: &str) -> Result<Self, MachineError> {
        let path = Path::new(name_or_path);
        match Self::named(name_or_path) {
            Ok(machine) => Ok(machine),
            Err(_) if path.exists() || name_or_path.contains(['/', '\\', '.']) => Self::read(path),
            Err(unknown) => Err(MachineError(format!("{unknown}, or name a profile's file"))),
        }
    }

    fn named(name: &str) -> Result<Self, smo_text::UnknownName> {
        let text = smo_text::choose("machine", name, BUILT_IN)?;
        Ok(Self::parse(text).expect("a test reads each"))
    }

    fn read(path: &Path) -> Result<Self, MachineError> {
        smo_text::read_to_string(path, Limits::SETTINGS)
            .map_err(|error| MachineError(error.to_string()))
            .and_then(|text| Self::parse(&text))
            .map_err(|error| MachineError(format!("machine profile {}: {error}", path.display())))
    }

    /// How many hardware threads it has, up to the most that can be simulated.
    pub fn cores(&self) -> usize {
        use Constant::*;
        let counts = [Sockets, DiesPerSocket, ComplexesPerDie, CoresPerComplex, ThreadsPerCore];
        let all: f64 = counts.into_iter().map(|count| self.get(count)).product();
        (all as usize).min(MAX_CORES)
    }

    /// A constant's value, in the unit that ends its key.
    pub fn get(&self, constant: Constant) -> f64 {
        self.values[constant as usize].0
    }

    /// Where a constant's value comes from.
    pub fn source(&self, constant: Constant) -> &Source {
        &self.values[constant as usize].1
    }

    /// Changes a constant, unless the value is absurd.
    pub fn set(
        &mut self,
        constant: Constant,
        value: f64,
        source: Source,
    ) -> Result<(), MachineError> {
        let rule = constant.rule();
        if !(rule.min..=rule.max).contains(&value) || constant.is_whole() && value.fract() != 0.0 {
            let kind = if constant.is_whole() { "a whole number" } else { "a number" };
            let key = rule.key;
            let min = rule.min;
            let max = format::count(rule.max as u64);
            return Err(MachineError(format!(
                "`{key}` is {value:?}; give {kind} from {min} to {max}"
            )));
        }
        self.values[constant as usize] = (value, source);
        Ok(())
    }
}
