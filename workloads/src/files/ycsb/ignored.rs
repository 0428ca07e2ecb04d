//! Warnings of the properties that nothing took.

use smo_text::format::quoted;
use smo_text::{choose, misspelt_name, same_name};

use super::names;
use super::properties::Properties;
use crate::files::field::Field;

/// Properties whose job a flag does.
const FLAGS: [(&str, &str); 7] = [
    ("threadcount", "--threads"),
    ("target", "--rate"),
    ("limit.ops", "--rate"),
    ("maxexecutiontime", "--time"),
    ("warmuptime", "--warmup-time"),
    ("status.interval", "--report-interval"),
    ("hdrhistogram.percentiles", "--percentile"),
];

/// Settings that describe what happens anyway.
const IMPLIED: [(&str, &str); 3] =
    [("readallfields", "true"), ("writeallfields", "true"), ("insertstart", "0")];

const MAX_LISTED: usize = 40;

pub(super) fn warnings(file: &Properties) -> Vec<String> {
    let ignored = file.remaining().filter(|field| !is_implied(field));
    let mut warnings: Vec<String> = ignored.take(MAX_LISTED + 1).map(warning).collect();
    if let Some(last) = warnings.get_mut(MAX_LISTED) {
        *last = "further YCSB properties are ignored".to_owned();
    }
    warnings
}

fn is_implied(field: &Field) -> bool {
    let says = |&(name, value)| same_name(&field.name, name) && same_name(&field.value, value);
    // Integer keys sort as padded ones do.
    IMPLIED.iter().any(says) || same_name(&field.name, "zeropadding")
}

fn warning(field: &Field) -> String {
    let flag = choose("", &field.name, &FLAGS).ok();
    let advice = match (flag, misspelt_name(&field.name, names::core())) {
        (Some(flag), _) => format!("; use {flag}"),
        (None, Some(meant)) => format!("; did you mean `{meant}`?"),
        (None, None) => String::new(),
    };
    format!("YCSB property {} on line {} is ignored{advice}", quoted(&field.name), field.line)
}
