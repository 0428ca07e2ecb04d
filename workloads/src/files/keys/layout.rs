//! Works out from a table's first rows how it is delimited, where it starts, and which column
//! holds the keys.

use smo_text::format::quoted;
use smo_text::{UnknownName, same_name};

use super::cell::{self, Fault, resembles_key};
use super::records::{DELIMITERS, Record};
use super::splitter::Splitter;
use crate::error::Problem;

/// The rows that the layout is judged from.
pub(super) const SAMPLE_ROWS: usize = 64;
/// The most title and header rows above the first key.
const MAX_HEADING_ROWS: usize = 8;

type Cells<'a> = Vec<&'a str>;

pub(super) struct Layout {
    pub delimiter: Option<char>,
    /// The key's place among a row's cells, from 0.
    pub column: usize,
    /// The title and header rows to skip.
    pub heading_rows: usize,
    /// A row with more cells has an unquoted delimiter in it, which may have moved the key.
    pub width: Option<usize>,
}

impl Layout {
    /// `wanted` is `--key-column`. `sample` is not empty.
    pub(super) fn detect(
        sample: &[Record],
        wanted: Option<&str>,
        warnings: &mut Vec<String>,
    ) -> Result<Self, Problem> {
        let delimiter = delimiter(sample, wanted.is_some());
        // `mysql` draws a bar before the first column. In `psql`, one there follows a NULL.
        let mut barred = sample.iter().filter(|record| record.text.contains('|'));
        let bordered = barred.all(|record| record.text.trim_start().starts_with('|'));
        let border = usize::from(delimiter == Some('|') && bordered);
        let mut splitter = Splitter::new(delimiter);
        let mut split = |text| splitter.cells(text).skip(border).collect();
        let rows: Vec<Cells> = sample.iter().map(|record| split(&record.text)).collect();
        let (column, heading_rows) = match wanted.map(|name| (name, name.trim().parse())) {
            Some((_, Ok(number))) => numbered_column(&rows, number)?,
            Some((name, Err(_))) => named_column(&rows, name)?,
            None => likely_column(&rows, warnings)?,
        };
        if heading_rows > 1 {
            let line = sample[heading_rows - 1].line;
            warnings.push(format!("the key file's lines up to {line} were taken for a heading"));
        }
        let header_and_first = rows.iter().skip(heading_rows.saturating_sub(1));
        // Only a comma can be part of an unquoted number, so no other delimiter needs the check.
        let width = header_and_first.take(2).map(Vec::len).max().filter(|_| delimiter == Some(','));
        Ok(Self { delimiter, column: column + border, heading_rows, width })
    }
}

/// The likeliest delimiter that splits most rows below the heading.
fn delimiter(sample: &[Record], spaces_too: bool) -> Option<char> {
    let body = &sample[(sample.len() / 2).min(MAX_HEADING_ROWS)..];
    let rows_split = |records: &[Record], delimiter| {
        let mut splitter = Splitter::new(Some(delimiter));
        let rows = records.iter().map(|record| record.text.trim_matches(' '));
        rows.filter(|row| splitter.cells(row).nth(1).is_some()).count()
    };
    let candidates = DELIMITERS.into_iter().chain(spaces_too.then_some(' '));
    let common: Vec<char> = candidates.filter(|&c| 2 * rows_split(body, c) > body.len()).collect();
    // A character may be in some cell of every row, but only the delimiter splits the header too.
    let everywhere = |&c: &char| c != ' ' && rows_split(sample, c) == sample.len();
    common.iter().copied().find(everywhere).or(common.first().copied())
}

/// How many rows come before the first with something like a key in one of `columns`. If that is
/// too many, none do, so that the first is reported as a bad key.
fn heading_rows(rows: &[Cells], columns: &[usize]) -> usize {
    let filled = |row: &Cells| row.iter().filter(|cell| !cell.is_empty()).count();
    let is_header = |row: &Cells| filled(row) > 1 && !row.iter().any(|cell| resembles_key(cell));
    let is_data = |&at: &usize| {
        let is_title = filled(&rows[at]) == 1 && rows.get(at + 1).is_some_and(is_header);
        !is_title && columns.iter().filter_map(|&c| rows[at].get(c)).any(|cell| resembles_key(cell))
    };
    (0..rows.len().min(MAX_HEADING_ROWS + 1)).find(is_data).unwrap_or(0)
}

fn width(rows: &[Cells]) -> usize {
    rows.iter().map(Vec::len).max().unwrap_or(0)
}

/// Returns the key's column and the number of heading rows, as do `named_column` and
/// `likely_column`.
fn numbered_column(rows: &[Cells], number: usize) -> Result<(usize, usize), Problem> {
    let width = width(rows);
    if !(1..=width).contains(&number) {
        return Err(Problem::new(format!("--key-column must be 1 to {width}, not {number}")));
    }
    Ok((number - 1, heading_rows(rows, &[number - 1])))
}

fn named_column(rows: &[Cells], name: &str) -> Result<(usize, usize), Problem> {
    // A title may repeat the name, so the last row that has it is the header.
    let above = heading_rows(rows, &key_columns(rows));
    let mut heading = rows.iter().enumerate().take(MAX_HEADING_ROWS);
    let find = |(at, row): (usize, &Cells)| {
        row.iter().position(|cell| same_name(cell, name)).map(|column| (column, at + 1))
    };
    let found = heading.clone().take(above).rev().find_map(find).or_else(|| heading.find_map(find));
    found.ok_or_else(|| match above.checked_sub(1) {
        Some(header) => UnknownName::new("column", name, rows[header].iter().copied()).into(),
        None => Problem::new(format!(
            "no header names a column {}; give --key-column a number, counted from 1",
            quoted(name)
        )),
    })
}

/// The columns that mostly hold keys, counting those that were rounded or are too large.
fn key_columns(rows: &[Cells]) -> Vec<usize> {
    let is_key =
        |cell: &&&str| matches!(cell::parse(cell), Ok(_) | Err(Fault::Rounded | Fault::TooLarge));
    let keys_in = |column| rows.iter().filter_map(|row| row.get(column)).filter(is_key).count();
    let counts: Vec<usize> = (0..width(rows)).map(keys_in).collect();
    let most = counts.iter().copied().max().unwrap_or(0);
    (0..counts.len()).filter(|&column| 2 * counts[column] > most).collect()
}

fn likely_column(rows: &[Cells], warnings: &mut Vec<String>) -> Result<(usize, usize), Problem> {
    let columns = key_columns(rows);
    if columns.len() <= 1 {
        let column = columns.first().copied().unwrap_or(0);
        return Ok((column, heading_rows(rows, &[column])));
    }
    let above = heading_rows(rows, &columns);
    // A row of units may follow the header, and names fewer columns.
    let names = |row: &&Cells| {
        let cells = columns.iter().filter_map(|&column| row.get(column));
        cells.filter(|cell| cell.starts_with(char::is_alphabetic)).count()
    };
    let header = rows[..above].iter().max_by_key(names);
    let name = |column: usize| header.and_then(|row| row.get(column)).copied();
    // pandas leaves the name of its index column empty.
    let named = columns.iter().filter_map(|&column| Some((column, name(column)?)));
    let mut named = named.filter(|(_, name)| !name.is_empty());
    let is_key = |&(_, name): &(usize, &str)| same_name(name, "id") || same_name(name, "key");
    let has_names = columns.iter().all(|&column| name(column).is_some());
    match named.clone().find(is_key).or(named.next()).filter(|_| has_names) {
        Some((column, name)) => {
            let name = quoted(name);
            warnings.push(format!("keys were read from column {name}; --key-column picks another"));
            Ok((column, above))
        }
        None => Err(Problem::new(format!(
            "{} columns hold numbers; pick one with --key-column, counted from 1, or if the \
             commas group thousands, remove them",
            columns.len()
        ))),
    }
}
