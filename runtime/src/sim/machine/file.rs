//! A machine profile as TOML.

use std::fmt::Write;

use smo_text::{format, nearest_name, same_name};
use toml::{Table, Value};

use super::{Constant, Machine, MachineError, Source};

/// The version of the format that is written, and the newest that is read.
const FORMAT: i64 = 1;

fn refuse<T>(message: String) -> Result<T, MachineError> {
    Err(MachineError(message))
}

impl Machine {
    /// Reads a profile from its text.
    pub fn parse(text: &str) -> Result<Self, MachineError> {
        let mut file: Table =
            text.parse().or_else(|error: toml::de::Error| refuse(not_toml(text, &error)))?;
        match file.remove("format") {
            Some(Value::Integer(FORMAT)) => {}
            Some(Value::Integer(newer)) if newer > FORMAT => {
                return refuse(format!("`format` is {newer}; a newer smo-bench is needed for it"));
            }
            _ => return refuse(format!("`format` is missing or wrong; write `format = {FORMAT}`")),
        }
        let mut machine = Self {
            name: line_of_text(&mut file, "name")?
                .map_or_else(|| refuse("`name` is missing; write `name = \"…\"`".into()), Ok)?,
            description: line_of_text(&mut file, "description")?.unwrap_or_default(),
            values: starting_values(line_of_text(&mut file, "base")?)?,
        };
        let mut given = Vec::new();
        for (table, entries) in &file {
            let known = Constant::ALL.iter().any(|constant| same_name(constant.path().0, table));
            let Some(entries) = entries.as_table().filter(|entries| known || !entries.is_empty())
            else {
                return refuse(unknown(table));
            };
            for (name, entry) in entries {
                let key = format!("{table}.{name}");
                let known = Constant::ALL.iter().find(|constant| same_name(constant.key(), &key));
                let Some(&constant) = known else { return refuse(unknown(&key)) };
                if given.contains(&constant) {
                    return refuse(format!("`{}` is given twice; keep one", constant.key()));
                }
                given.push(constant);
                let (value, source) = read_entry(constant.key(), entry)?;
                machine.set(constant, value, source)?;
            }
        }
        let missing = Constant::ALL.iter().filter(|&&constant| machine.get(constant).is_nan());
        match missing.map(|constant| format!("`{}`", constant.key())).collect::<Vec<_>>() {
            keys if keys.is_empty() => Ok(machine),
            keys => refuse(format!("missing {}; copy from a built-in profile", keys.join(", "))),
        }
    }

    /// The profile as a file, with each constant's meaning and source.
    pub fn to_toml(&self) -> String {
        let quoted = |text: &str| Value::from(text).to_string();
        let name = quoted(&self.name);
        let description = quoted(&self.description);
        let mut text = format!("format = {FORMAT}\nname = {name}\ndescription = {description}\n");
        let mut open = "";
        for &constant in Constant::ALL {
            let (table, name) = constant.path();
            let value = self.get(constant);
            if std::mem::replace(&mut open, table) != table {
                _ = writeln!(text, "\n[{table}]");
            }
            let stated = |how, what| format!("{{ value = {value}, {how} = {} }}", quoted(what));
            let entry = match self.source(constant) {
                Source::Measured(what) => stated("measured", what),
                Source::Cited(what) => stated("cited", what),
                Source::Fitted(what) => stated("fitted", what),
                Source::Unstated => value.to_string(),
            };
            _ = writeln!(text, "# {}\n{name} = {entry}", constant.rule().meaning);
        }
        text
    }
}

/// The constants of the built-in profile `base`. Without one, those that are required are NaN.
fn starting_values(base: Option<String>) -> Result<Vec<(f64, Source)>, MachineError> {
    let unset = |it: &Constant| (it.rule().default.unwrap_or(f64::NAN), Source::Unstated);
    match base.as_deref().map(Machine::named) {
        Some(Ok(base)) => Ok(base.values),
        Some(Err(unknown)) => refuse(format!("`base`: {unknown}")),
        None => Ok(Constant::ALL.iter().map(unset).collect()),
    }
}

fn not_toml(text: &str, error: &toml::de::Error) -> String {
    let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
    let number = before.matches('\n').count();
    let line = format::quoted(text.lines().nth(number).unwrap_or_default());
    format!("line {}, {line}, is not valid TOML: {}", number + 1, error.message())
}

fn line_of_text(file: &mut Table, key: &str) -> Result<Option<String>, MachineError> {
    match file.remove(key) {
        None => Ok(None),
        Some(Value::String(text)) if !text.contains(char::is_control) => {
            Ok(Some(text).filter(|text| !text.trim().is_empty()))
        }
        Some(_) => refuse(format!("`{key}` must be one line of text, in quotes")),
    }
}

fn unknown(key: &str) -> String {
    let keys = Constant::ALL.iter().map(|constant| constant.key());
    let mend = match nearest_name(key, keys.chain(["name", "description", "base"])) {
        Some(nearest) => format!("did you mean `{nearest}`?"),
        None => "remove it".to_owned(),
    };
    format!("unknown constant {}; {mend}", format::quoted(key))
}

/// Reads `23`, or `{ value = 23, cited = "…" }`.
fn read_entry(key: &str, entry: &Value) -> Result<(f64, Source), MachineError> {
    let number = |value: Option<&Value>| match value {
        Some(&Value::Integer(value)) => Ok(value as f64),
        Some(&Value::Float(value)) => Ok(value),
        _ => refuse(format!("`{key}` needs a number as its value, without quotes or a unit")),
    };
    let Value::Table(fields) = entry else { return Ok((number(Some(entry))?, Source::Unstated)) };
    let mut source = Source::Unstated;
    for (field, text) in fields.iter().filter(|(field, _)| *field != "value") {
        source = match (field.as_str(), text.as_str().map(str::to_owned), source) {
            ("measured", Some(text), Source::Unstated) => Source::Measured(text),
            ("cited", Some(text), Source::Unstated) => Source::Cited(text),
            ("fitted", Some(text), Source::Unstated) => Source::Fitted(text),
            _ => {
                return refuse(format!(
                    "`{key}` cannot have {}; beside `value`, give one of `measured`, `cited` and \
                     `fitted`, as text",
                    format::quoted(field)
                ));
            }
        };
    }
    Ok((number(fields.get("value"))?, source))
}
