//! The rows of a text table, without the rules, prompts and row counts that clients put around it.

use std::path::Path;

use smo_text::{Limits, Lines, ReadError};

use super::binary;
use super::splitter::Splitter;
use super::trace;
use crate::error::Problem;

const MAX_FILE_BYTES: u64 = 64 << 30;
const MAX_RECORD_BYTES: usize = 1 << 20;
const MAX_RECORD_LINES: u64 = 10_000;

/// What may separate columns. Earlier ones are less likely to be part of a cell.
pub(super) const DELIMITERS: [char; 4] = ['\t', '|', ';', ','];

/// One row: a line, or several where a quoted cell holds line breaks.
#[derive(Clone, Default)]
pub(super) struct Record {
    pub line: u64,
    pub text: String,
}

pub(super) struct Records {
    lines: Lines<'static>,
    by_comma: Splitter,
}

impl Records {
    pub(super) fn open(path: &Path) -> Result<Self, Problem> {
        let lines = Lines::open(path, Limits::new(MAX_FILE_BYTES, MAX_RECORD_BYTES))?;
        Ok(Self { lines, by_comma: Splitter::new(Some(',')) })
    }

    /// The next `most` records, or all that are left.
    pub(super) fn first(&mut self, most: usize) -> Result<Vec<Record>, Problem> {
        let mut records = Vec::new();
        let mut record = Record::default();
        while records.len() < most && self.read(&mut record)? {
            records.push(record.clone());
        }
        Ok(records)
    }

    /// Overwrites `record` with the next one. Returns false at the end.
    pub(super) fn read(&mut self, record: &mut Record) -> Result<bool, Problem> {
        loop {
            let Some(line) = self.lines.next_line().map_err(unreadable)? else { return Ok(false) };
            if !is_decoration(line.text.trim()) {
                record.line = line.number;
                record.text.clear();
                record.text.push_str(&line.text);
                break;
            }
        }
        // `mysql` and `psql`, which put bars between columns, print a quote as any other character.
        // So does YCSB, in the values of a trace.
        let text = &record.text;
        let may_quote = text.contains('"') && !text.contains('|') && !trace::is_operation(text);
        let mut open = may_quote && self.ends_in_open_quote(&record.text);
        while open {
            let line = self.lines.next_line()?.filter(|line| {
                line.number - record.line < MAX_RECORD_LINES && record.text.len() < MAX_RECORD_BYTES
            });
            let unclosed = || Problem::on_line(record.line, "a quote is never closed; close it");
            let line = line.ok_or_else(unclosed)?;
            record.text.extend([" ", &line.text]);
            // This line starts inside the quote.
            let continued = format!("\"{}", line.text);
            open = self.ends_in_open_quote(&continued);
        }
        Ok(true)
    }

    /// The delimiter is not known yet, so a quote may open after any of them.
    fn ends_in_open_quote(&mut self, text: &str) -> bool {
        self.by_comma.ends_in_open_quote(&text.replace(DELIMITERS, ","))
    }
}

/// Binary keys in a pipe are found only here, since a pipe cannot be looked at first.
fn unreadable(error: ReadError) -> Problem {
    match error {
        ReadError::Binary { .. } => Problem::new(format!("{error}, or {}", binary::MEND)),
        _ => error.into(),
    }
}

/// Whether the line is no row of the table.
fn is_decoration(line: &str) -> bool {
    // Most lines are plain keys, and skip the slower tests below.
    if line.ends_with(|c: char| c.is_ascii_digit()) && line.starts_with(char::is_numeric) {
        return false;
    }
    let made_of = |set: &str| line.chars().all(|c| c.is_whitespace() || set.contains(c));
    let is_empty_row = made_of(",;|\"\u{1a}");
    let is_rule = line.len() > 1 && made_of("+-=|:");
    let is_client =
        ["sep=", "mysql>", "MariaDB [", "-> ", "Time: ", "```"].map(|s| line.starts_with(s));
    let first_word = line.split(' ').next().unwrap_or_default();
    let is_psql_prompt = ["=#", "=>", "-#", "->"].iter().any(|end| first_word.ends_with(end));
    is_empty_row
        || is_rule
        || is_client.contains(&true)
        || is_psql_prompt
        || is_row_count(line)
        || is_comment(line)
}

/// A row may start with `#` too, as in `#7,30`, and so does a spreadsheet's `#N/A`.
fn is_comment(line: &str) -> bool {
    let errors = ["#N/A", "#REF!", "#VALUE!", "#NUM!", "#NAME?", "#DIV/0!"];
    let text = line.strip_prefix('#').or(line.strip_prefix("--"));
    text.is_some_and(|text| text.starts_with(' ') || !text.contains(DELIMITERS))
        && !errors.contains(&line)
}

/// `3 rows in set (0.00 sec)` or `(3 rows)`.
fn is_row_count(line: &str) -> bool {
    let counted = line.trim_start_matches('(');
    let rest = counted.trim_start_matches(|c: char| c.is_ascii_digit());
    let ends = [" row in set", " rows in set", " row)", " rows)"];
    rest.len() < counted.len() && ends.iter().any(|end| rest.starts_with(end))
}
