//! `--keys FILE`: one key a line, a column of a table, or SOSD's binary form.

mod cell;
mod collector;
mod layout;
mod records;
mod sosd;
mod splitter;
mod table;

use std::path::Path;

use crate::error::{Error, Problem};
use crate::recipe::{Order, Recipe};
use crate::spec::{Setting, Spec};
use collector::Collector;

pub(crate) fn read_keys(path: &Path, spec: &Spec, setting: &Setting) -> Result<Recipe, Error> {
    let read = || -> Result<Recipe, Problem> {
        let narrow = spec.key_size.is_some_and(|size| size < 8);
        let mut keys = Collector::new(narrow, setting.memory_bytes);
        let mut warnings = Vec::new();
        match (sosd::key_width(path)?, spec.key_column.as_deref()) {
            (Some(width), None) => sosd::read(path, width, &mut keys)?,
            (Some(_), Some(_)) => {
                return Err(Problem::new("an SOSD file has no columns; leave out --key-column"));
            }
            (None, column) => table::read(path, column, &mut keys, &mut warnings)?,
        }
        let list = keys.finish(&mut warnings)?;
        let digest = Some(crate::random::digest(list.iter()));
        Ok(Recipe { digest, warnings, ..Recipe::inserts(Order::Listed(list.into())) })
    };
    read().map_err(|problem| problem.in_file(path))
}
