//! Results as JSON objects: one a line, indented and one after another, or in an array.

use serde_json::{Deserializer, Value};

use super::{Loaded, Problem, cut_off, to_result};

/// Whether a line is blank, a comment, or a fence copied from Markdown.
pub(super) fn is_remark(line: &str) -> bool {
    let line = line.trim_start();
    line.is_empty() || ["#", "//", "```"].iter().any(|mark| line.starts_with(mark))
}

pub(super) fn parse(text: &str) -> Result<Loaded, Problem> {
    let lines: Vec<&str> =
        text.lines().map(|line| if is_remark(line) { "" } else { line }).collect();
    let text = lines.join("\n");
    // Without the last newline, a cut inside a string is an early end like any other.
    let text = text.trim_end();

    let mut loaded = Loaded::default();
    let mut values = Deserializer::from_str(text).into_iter::<Value>();
    let mut line = 1;
    let mut counted = 0;
    loop {
        let start = text.len() - text[values.byte_offset()..].trim_start().len();
        line += text[counted..start].matches('\n').count();
        counted = start;
        match values.next() {
            None => return Ok(loaded),
            Some(Ok(Value::Array(objects))) => {
                objects.into_iter().try_for_each(|object| add(&mut loaded, object, line))?;
            }
            Some(Ok(object)) => add(&mut loaded, object, line)?,
            Some(Err(error)) if error.is_eof() && is_one_result(&text[start..]) => {
                loaded.warnings.push(cut_off(line));
                return Ok(loaded);
            }
            Some(Err(error)) if loaded.results.is_empty() && !text.contains("\"tps\"") => {
                return Err(Problem::Foreign(format!("it is not valid JSON: {error}")));
            }
            Some(Err(error)) => {
                return Err(Problem::Damaged { line, fault: format!("not valid JSON: {error}") });
            }
        }
    }
}

/// Whether skipping `rest` loses no more than the result that it begins with.
fn is_one_result(rest: &str) -> bool {
    rest.starts_with('{') && !rest.contains("\n{")
}

fn add(loaded: &mut Loaded, object: Value, line: usize) -> Result<(), Problem> {
    // A newer format may have any fields, but it has a version.
    let is_ours = object["format"].is_number() || object["config"]["protocol"].is_string();
    if !is_ours && loaded.results.is_empty() {
        return Err(Problem::Foreign("its JSON has no `format` and no `config.protocol`".into()));
    }
    loaded.results.push(to_result(object, line)?);
    Ok(())
}
