//! How a result's fields map to CSV columns.
//!
//! A column is named by its field's path (`latency_ns.p95`, `config.rows`), except that the core
//! settings go by their bare names. A list is one cell of JSON.

use serde_json::Value;

use crate::{Map, RunResult};

/// The settings whose columns have no `config.` in front.
const BARE_SETTINGS: [&str; 5] = ["protocol", "workload", "threads", "layout", "seed"];

/// What a reader looks for first.
pub(crate) const LEADING: [&str; 6] =
    ["protocol", "workload", "threads", "simulated", "tps", "latency_ns.p95"];

/// Columns that hold text whatever it looks like.
const TEXT: [&str; 13] = [
    "protocol",
    "workload",
    "layout",
    "version",
    "commit",
    "binary",
    "date",
    "command",
    "interleaved",
    "bottleneck",
    "machine.name",
    "tree.key_sum",
    "tree.leaf_fingerprint",
];

/// The cells of one result, by column.
pub(crate) fn cells(result: &RunResult) -> Map<String> {
    let mut cells = Map::new();
    let mut add = |column: String, value: &Value| {
        let cell = cell(&column, value);
        cells.insert(column, cell);
    };
    let Ok(Value::Object(fields)) = serde_json::to_value(result) else {
        unreachable!("a result is a JSON object")
    };
    for (field, value) in fields {
        let Value::Object(members) = value else {
            add(field, &value);
            continue;
        };
        for (member, value) in members {
            let bare = field == "config" && BARE_SETTINGS.contains(&member.as_str());
            add(if bare { member } else { format!("{field}.{member}") }, &value);
        }
    }
    cells
}

fn cell(column: &str, value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::Array(items) if items.is_empty() && !column.contains('.') => String::new(),
        Value::String(text) if needs_apostrophe(column, text) => format!("'{text}"),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}

/// A leading apostrophe marks text that a spreadsheet would run as a formula, or that would be read
/// back as something else.
fn needs_apostrophe(column: &str, text: &str) -> bool {
    let typed = || {
        text.is_empty()
            || text.starts_with(|c: char| c.is_ascii_digit() || c == '[' || c == '.')
            || flag(text).is_some()
    };
    text.starts_with(['=', '+', '-', '@', '\''])
        || text.trim() != text
        || (!is_text(column) && typed())
        || (column == "commit" && text.parse::<f64>().is_ok())
}

/// Whether a column holds text whatever its cells look like.
pub(crate) fn is_text(column: &str) -> bool {
    TEXT.contains(&column)
}

/// The field that a column stands for, and the member of that field if it is an object.
pub(crate) fn path(column: &str) -> (&str, Option<&str>) {
    match column.split_once('.') {
        Some((field, member)) => (field, Some(member)),
        None if BARE_SETTINGS.contains(&column) => ("config", Some(column)),
        None => (column, None),
    }
}

/// Reads a switch. Spreadsheets save it in their own language.
pub(crate) fn flag(text: &str) -> Option<bool> {
    match text.to_lowercase().as_str() {
        "true" | "wahr" | "vrai" | "verdadero" | "verdadeiro" | "vero" | "waar" | "истина" => {
            Some(true)
        }
        "false" | "falsch" | "faux" | "falso" | "onwaar" | "ложь" => Some(false),
        _ => None,
    }
}
