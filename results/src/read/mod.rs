//! Reads stored results: JSON, JSON Lines, CSV, or a folder that holds them.

mod csv;
mod json;
mod numbers;

use std::path::{Path, PathBuf};

use serde_json::Value;
use smo_text::Limits;

use crate::{FORMAT, RunResult, printable};

/// The name of a folder's record.
pub const RESULTS_FILE: &str = "results.jsonl";
pub(crate) const CSV_FILE: &str = "results.csv";

const LIMITS: Limits = Limits::new(256 << 20, 16 << 20);

/// Results, and what was passed over in reading them.
#[derive(Clone, Debug, Default)]
pub struct Loaded {
    /// In the order stored. Never empty.
    pub results: Vec<RunResult>,
    pub warnings: Vec<String>,
}

/// A path that gives no results.
#[derive(Debug, thiserror::Error)]
#[error("{}: {problem}", path.display())]
pub struct ReadError {
    pub path: PathBuf,
    pub problem: Problem,
}

#[derive(Debug, thiserror::Error)]
pub enum Problem {
    #[error(transparent)]
    Unreadable(#[from] smo_text::ReadError),
    #[error("this folder holds no {RESULTS_FILE} or {CSV_FILE}; name a folder that `--out` made")]
    NoFile,
    #[error("the file is empty: it holds no results; store some with `bench sweep --out DIR`")]
    Empty,
    #[error("the file's only result is cut off; run it again")]
    OnlyCutOff,
    #[error("this is not a file of smo-bench results ({0}); name a {RESULTS_FILE} or {CSV_FILE}")]
    Foreign(String),
    #[error(
        "line {line} has format version {version}, newer than this release's {FORMAT}; \
         upgrade smo-bench"
    )]
    Newer { line: usize, version: u64 },
    #[error("line {line}: {}; mend or delete that line", printable(.fault))]
    Damaged { line: usize, fault: String },
}

/// Reads a file, or the results in a folder, or else those in the folders just below it.
pub fn read(path: &Path) -> Result<Loaded, ReadError> {
    let fail = |problem| ReadError { path: path.into(), problem };
    if path.is_dir() {
        let files = files_of(path).map_err(|error| fail(Problem::Unreadable(error.into())))?;
        return if files.is_empty() { Err(fail(Problem::NoFile)) } else { read_all(&files) };
    }
    let text = smo_text::read_to_string(path, LIMITS).map_err(|error| fail(error.into()))?;
    let mut loaded = parse(&text).map_err(fail)?;
    for warning in &mut loaded.warnings {
        *warning = format!("{}: {warning}", path.display());
    }
    Ok(loaded)
}

/// [`read`] for several paths, such as the shards of a sweep.
pub fn read_all(paths: &[PathBuf]) -> Result<Loaded, ReadError> {
    let mut all = Loaded::default();
    for path in paths {
        let loaded = read(path)?;
        all.results.extend(loaded.results);
        all.warnings.extend(loaded.warnings);
    }
    Ok(all)
}

/// Reads results from text. What the text holds tells its format; a file's name does not.
pub fn parse(text: &str) -> Result<Loaded, Problem> {
    let is_json = text.lines().find(|line| !json::is_remark(line));
    let is_json = is_json.ok_or(Problem::Empty)?.trim_start().starts_with(['{', '[']);
    let mut loaded = if is_json { json::parse(text)? } else { csv::parse(text)? };
    settle_dates(&mut loaded);
    match (loaded.results.is_empty(), loaded.warnings.is_empty()) {
        (true, true) => Err(Problem::Empty),
        (true, false) => Err(Problem::OnlyCutOff),
        (false, _) => Ok(loaded),
    }
}

fn files_of(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let own_file = |folder: &Path| {
        [RESULTS_FILE, CSV_FILE].map(|name| folder.join(name)).into_iter().find(|p| p.is_file())
    };
    if let Some(file) = own_file(folder) {
        return Ok(vec![file]);
    }
    let mut files = Vec::new();
    for entry in folder.read_dir()? {
        files.extend(own_file(&entry?.path()));
    }
    files.sort();
    Ok(files)
}

/// Checks one stored object, and makes a result of it.
fn to_result(mut object: Value, line: usize) -> Result<RunResult, Problem> {
    let damaged = |fault: String| Problem::Damaged { line, fault };
    tidy(&mut object);
    if let Some(version) = object["format"].as_u64().filter(|&version| version > FORMAT.into()) {
        return Err(Problem::Newer { line, version });
    }
    let result: RunResult = serde_path_to_error::deserialize(object)
        .map_err(|error| damaged(in_plain_words(&error)))?;
    // No real rate is near the bounds, which keep the arithmetic on rates finite.
    let is_rate = |tps: &f64| *tps == 0.0 || (1e-9..1e18).contains(tps);
    let mut rates = result.repeats.iter().map(|repeat| repeat.tps).chain([result.tps]);
    match rates.find(|tps| !is_rate(tps)) {
        Some(tps) => Err(damaged(format!("tps cannot be {tps:?}"))),
        None if result.config.threads == 0 => Err(damaged("threads cannot be 0".into())),
        None => Ok(result),
    }
}

/// Undoes what other tools do to JSON: `2.0` for 2, and `null` for a field that was left out.
fn tidy(value: &mut Value) {
    match value {
        Value::Object(members) => {
            members.retain(|_, member| !member.is_null());
            members.values_mut().for_each(tidy);
        }
        Value::Array(items) => items.iter_mut().for_each(tidy),
        Value::Number(number) if number.is_f64() => {
            if let Some(whole) = number.as_f64().and_then(crate::config::whole) {
                *number = whole.into();
            }
        }
        _ => {}
    }
}

fn in_plain_words(error: &impl ToString) -> String {
    let types = [("f64", "a number"), ("u64", "a whole number"), ("u32", "a whole number")];
    types.iter().fold(error.to_string(), |text, (name, words)| {
        text.replace(&format!("expected {name}"), &format!("expected {words}"))
    })
}

/// Dates are compared as text, so each must be in the one form, or else be dropped.
fn settle_dates(loaded: &mut Loaded) {
    let mut unread = None;
    for result in loaded.results.iter_mut().filter(|result| !result.date.is_empty()) {
        match humantime::parse_rfc3339_weak(result.date.trim_end_matches("+00:00")) {
            Ok(time) => result.date = humantime::format_rfc3339_seconds(time).to_string(),
            Err(_) => unread = Some(std::mem::take(&mut result.date)),
        }
    }
    loaded.warnings.extend(unread.map(|date| {
        format!(
            "dates like {} are not in the form 2026-01-31T12:00:00Z, so those results count as \
             the oldest, in the order stored",
            smo_text::format::quoted(&date)
        )
    }));
}

fn cut_off(line: usize) -> String {
    format!("line {line} is cut off, and was skipped")
}
