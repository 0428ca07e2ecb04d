//! How a figure follows from runs: `blink.tps`, or `blink.tps / classic.tps`.

use serde::Deserialize;
use serde_json::Value;
use smo_text::format::quoted;
use smo_text::require;

use crate::error::{Error, Result};

/// A field of a run's JSON result, or the quotient of two.
#[derive(Debug, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Formula {
    text: String,
    dividend: Field,
    divisor: Option<Field>,
}

#[derive(Debug)]
struct Field {
    run: String,
    /// Dotted, such as `latency_ns.p95`.
    path: String,
}

impl TryFrom<String> for Formula {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let fields: Option<Vec<Field>> = text.split('/').map(Field::parse).collect();
        let mut fields = fields.unwrap_or_default().into_iter();
        match (fields.next(), fields.next(), fields.next()) {
            (Some(dividend), divisor, None) => Ok(Self { text, dividend, divisor }),
            _ => Err("write a formula as RUN.FIELD, or as RUN.FIELD / RUN.FIELD"),
        }
    }
}

impl Formula {
    pub(super) fn text(&self) -> &str {
        &self.text
    }

    /// The names of the runs that it reads.
    pub(crate) fn runs(&self) -> impl Iterator<Item = &str> {
        std::iter::once(&self.dividend).chain(&self.divisor).map(|field| field.run.as_str())
    }

    /// Its value, given each run's result.
    pub(super) fn evaluate<'a>(&self, result_of: impl Fn(&str) -> &'a Value) -> Result<f64> {
        let read = |field: &Field| field.read(result_of(&field.run));
        let divisor = self.divisor.as_ref().map_or(Ok(1.0), read)?;
        require!(divisor != 0.0, "{} divides by zero; choose another field", quoted(&self.text));
        Ok(read(&self.dividend)? / divisor)
    }
}

impl Field {
    fn parse(text: &str) -> Option<Self> {
        let plain = |c: char| c.is_ascii_alphanumeric() || "-_.".contains(c);
        let (run, path) = Some(text.trim()).filter(|it| it.chars().all(plain))?.split_once('.')?;
        Some(Self { run: run.into(), path: path.into() })
    }

    fn read(&self, result: &Value) -> Result<f64> {
        let Self { run, path } = self;
        let value = path.split('.').try_fold(result, |value, name| value.get(name));
        value.and_then(Value::as_f64).ok_or_else(|| {
            Error::Input(format!(
                "the result of {run} has no number at `{path}`; `bench run --format json` shows \
                 the fields"
            ))
        })
    }
}
