//! One `name = value` of a workload file, read as a number or a name.

use std::fmt::Display;
use std::ops::RangeInclusive;

use smo_text::format::{count, quoted};

use crate::error::Problem;
use crate::generate::Kind;
use crate::recipe::Mix;

pub(super) struct Field {
    pub line: u64,
    pub name: String,
    pub value: String,
}

impl Field {
    pub(super) fn problem(&self, problem: impl Display) -> Problem {
        Problem::on_line(self.line, format!("{}: {problem}", self.name))
    }

    pub(super) fn count(&self, range: RangeInclusive<u64>) -> Result<u64, Problem> {
        let value = smo_text::parse_count(&self.value).map_err(|error| self.problem(error))?;
        self.within(value, range)
    }

    pub(super) fn size(&self, range: RangeInclusive<u64>) -> Result<usize, Problem> {
        let value = smo_text::parse_size(&self.value).map_err(|error| self.problem(error))?;
        Ok(self.within(value, range)? as usize)
    }

    fn within(&self, value: u64, range: RangeInclusive<u64>) -> Result<u64, Problem> {
        if range.contains(&value) {
            return Ok(value);
        }
        let [min, max, value] = [*range.start(), *range.end(), value].map(count);
        Err(self.problem(format!("must be {min} to {max}, not {value}")))
    }

    /// A number from 0 to `max`.
    pub(super) fn number(&self, max: f64) -> Result<f64, Problem> {
        let number = self.value.parse().ok().filter(|number| (0.0..=max).contains(number));
        number.ok_or_else(|| {
            let value = quoted(&self.value);
            self.problem(format!("must be a number from 0 to {max}, such as 0.5, not {value}"))
        })
    }

    pub(super) fn weight(&self) -> Result<f64, Problem> {
        self.number(1e9)
    }

    pub(super) fn variant<T: clap::ValueEnum>(&self) -> Result<T, Problem> {
        let variant = smo_text::find_variant("value", &self.value, T::value_variants());
        variant.map_err(|error| self.problem(error))
    }

    pub(super) fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Result<T, Problem> {
        smo_text::choose("value", &self.value, choices).map_err(|error| self.problem(error))
    }
}

/// The mix of these weights, unless all are zero.
pub(super) fn weighted(weights: Vec<(Kind, f64)>) -> Option<Mix> {
    weights.iter().any(|&(_, weight)| weight > 0.0).then_some(Mix::Weighted(weights))
}
