//! Readers of users' key files and workload files.

mod field;
mod keys;
mod mix_toml;
mod ycsb;

use std::path::Path;

use smo_text::Limits;

pub(crate) use keys::read_keys;

use crate::error::{Error, Problem};
use crate::random::digest;
use crate::recipe::Recipe;

/// Reads a TOML or YCSB workload file.
pub(crate) fn read_workload(path: &Path) -> Result<Recipe, Error> {
    let read = || -> Result<Recipe, Problem> {
        let text = smo_text::read_to_string(path, Limits::SETTINGS)?;
        let text = without_fences(&text);
        let recipe = parse(&text)?;
        // Comments, blank lines and spacing do not make another workload.
        let settings = text.lines().filter(|line| !line.trim_start().starts_with('#'));
        let bytes = settings.flat_map(str::bytes).filter(|byte| !byte.is_ascii_whitespace());
        Ok(Recipe { digest: Some(digest(bytes.map(u64::from))), ..recipe })
    };
    read().map_err(|problem| problem.in_file(path))
}

/// The contents decide and not the name, since ycsb-rs keeps YCSB's properties in `.toml` files.
fn parse(text: &str) -> Result<Recipe, Problem> {
    if ycsb::recognises(text) && !mix_toml::has_mix(text) {
        ycsb::parse(text)
    } else if ycsb::is_binding(text) {
        Err(Problem::new(
            "this sets only properties of a database, and no workload; give the file that has \
             `recordcount` and the proportions",
        ))
    } else {
        mix_toml::parse(text)
    }
}

/// Blanks the fences around a file that was copied from Markdown, and keeps the line numbers.
fn without_fences(text: &str) -> String {
    text.split_inclusive('\n')
        .map(|line| if line.starts_with("```") { "\n" } else { line })
        .collect()
}
