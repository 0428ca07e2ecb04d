//! `--keys FILE`: one key a line, a column of a table, a trace of inserts, or binary keys.

mod binary;
mod cell;
mod collector;
mod layout;
mod records;
mod sosd;
mod splitter;
mod table;
mod totals;
mod trace;

use std::path::Path;

use smo_text::name_of;

use crate::error::{Error, Problem};
use crate::recipe::{Order, Recipe};
use crate::spec::{KeyFormat, Setting, Spec};
use collector::Collector;
use records::Records;

/// What kind of file holds the keys.
enum Form {
    Text,
    Sosd { width: usize },
    Uncounted(KeyFormat),
}

pub(crate) fn read_keys(path: &Path, spec: &Spec, setting: &Setting) -> Result<Recipe, Error> {
    let read = || -> Result<Recipe, Problem> {
        let narrow = spec.key_size.is_some_and(|size| size < 8);
        let mut keys = Collector::new(narrow, setting.memory_bytes);
        let mut warnings = Vec::new();
        match (form(path, spec.key_format, &mut warnings)?, spec.key_column.as_deref()) {
            (Form::Text, column) => read_text(path, column, &mut keys, &mut warnings)?,
            (Form::Sosd { width }, None) => sosd::read(path, width, &mut keys)?,
            (Form::Uncounted(format), None) => binary::read(path, format, &mut keys)?,
            (_, Some(_)) => {
                return Err(Problem::new("a binary file has no columns; leave out --key-column"));
            }
        }
        let list = keys.finish(&mut warnings)?;
        let digest = Some(crate::random::digest(list.iter()));
        Ok(Recipe { digest, warnings, ..Recipe::inserts(Order::Listed(list.into())) })
    };
    read().map_err(|problem| problem.in_file(path))
}

/// `given` is `--key-format`.
fn form(
    path: &Path,
    given: Option<KeyFormat>,
    warnings: &mut Vec<String>,
) -> Result<Form, Problem> {
    if let Some(format) = given {
        if sosd::counted_width(path)?.is_some() {
            warnings.push(
                "the key file starts with what may be SOSD's count, which was read as a key; \
                 leave out --key-format to skip it"
                    .to_owned(),
            );
        }
        return Ok(Form::Uncounted(format));
    }
    if let Some(width) = sosd::key_width(path)? {
        return Ok(Form::Sosd { width });
    }
    if !binary::is_binary(path)? {
        return Ok(Form::Text);
    }
    let format = binary::named_format(path).ok_or_else(|| {
        let problem = "this is binary, and does not start with a count of its keys as SOSD's do";
        Problem::new(format!("{problem}; {}", binary::MEND))
    })?;
    warnings.push(format!(
        "the key file has no count in front, and was read as {}, as its name says; --key-format \
         picks another type",
        name_of(&format)
    ));
    Ok(Form::Uncounted(format))
}

fn read_text(
    path: &Path,
    column: Option<&str>,
    keys: &mut Collector,
    warnings: &mut Vec<String>,
) -> Result<(), Problem> {
    let mut records = Records::open(path)?;
    let sample = records.first(layout::SAMPLE_ROWS)?;
    if column.is_none() && trace::recognises(&sample) {
        trace::read(&sample, records, keys, warnings)
    } else {
        table::read(&sample, records, column, keys, warnings)
    }
}
