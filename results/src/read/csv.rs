//! Results as CSV, also after a spreadsheet has had its way with them.

use serde_json::{Value, json};
use smo_text::format::quoted;

use super::numbers::{Decimal, Reading};
use super::{Loaded, Problem, cut_off, to_result};
use crate::{FORMAT, RunResult, columns};

const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];
/// How far down the header may stand, below titles and notes.
const HEADER_WITHIN_LINES: usize = 50;

/// The fields that never hold a fraction.
const WHOLE_NUMBERS: [&str; 7] =
    ["latency_ns", "wait_ns", "time_ns", "transfer_ns", "tps_interval", "counters", "events"];

struct Row {
    line: usize,
    cells: Vec<String>,
}

pub(super) fn parse(text: &str) -> Result<Loaded, Problem> {
    let (header, delimiter, rows) = split(text)?;
    let sheet = Sheet { decimal: decimal_sign(&header, &rows), delimiter, header };
    let mut loaded = Loaded::default();
    for (at, row) in rows.iter().enumerate() {
        let is_last = at + 1 == rows.len();
        match sheet.result(row) {
            result if is_last && sheet.is_cut_off(&rows, &result) => {
                loaded.warnings.push(cut_off(row.line));
            }
            Err(_) if sheet.is_note(row) => {
                loaded.warnings.push(format!("line {} is not a result, and was skipped", row.line));
            }
            result => loaded.results.push(result?),
        }
    }
    Ok(loaded)
}

/// Finds the header. Returns the columns' names, the delimiter, and the rows below.
fn split(text: &str) -> Result<(Vec<String>, u8, Vec<Row>), Problem> {
    let mut fewest_missing = columns::LEADING.to_vec();
    let mut rest = text;
    for (above, line) in text.split_inclusive('\n').take(HEADER_WITHIN_LINES).enumerate() {
        rest = &rest[line.len()..];
        for delimiter in DELIMITERS {
            let Some(header) = rows(line, delimiter, above).pop().map(|row| names(&row)) else {
                continue;
            };
            let mut missing = columns::LEADING.to_vec();
            missing.retain(|&name| !header.iter().any(|column| column == name));
            if missing.is_empty() {
                // Files joined with `cat` repeat their header.
                let mut rows = rows(rest, delimiter, above + 1);
                rows.retain(|row| names(row) != header);
                return Ok((header, delimiter, rows));
            }
            if missing.len() < fewest_missing.len() {
                fewest_missing = missing;
            }
        }
    }
    Err(Problem::Foreign(match fewest_missing.len() {
        1..=3 => format!("it lacks the columns {}", fewest_missing.join(", ")),
        _ => "it is neither JSON nor CSV with the columns protocol, threads and tps".into(),
    }))
}

fn names(row: &Row) -> Vec<String> {
    row.cells.iter().map(|cell| cell.to_lowercase().replace([' ', '-'], "_")).collect()
}

/// The rows that hold anything, with their cells trimmed.
fn rows(text: &str, delimiter: u8, lines_above: usize) -> Vec<Row> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true);
    let row = |record: csv::StringRecord| {
        // A record's position is that of the blank lines before it.
        let (line, byte) = record.position().map_or((0, 0), |at| (at.line(), at.byte()));
        let blanks = text.as_bytes()[byte as usize..].iter().take_while(|&&b| b == b'\n').count();
        let cells = record.iter().map(|cell| cell.trim().to_owned()).collect();
        Row { line: lines_above + line as usize + blanks, cells }
    };
    let text = unpad_quotes(text, delimiter.into());
    // Flexible rows of UTF-8 in memory cannot fail to read.
    let rows = builder.from_reader(text.as_bytes()).into_records().flatten().map(row);
    rows.filter(|row| row.cells.iter().any(|cell| !cell.is_empty())).collect()
}

/// Moves the spaces before a cell's opening quote inside it, where the CSV reader expects them.
fn unpad_quotes(text: &str, delimiter: char) -> String {
    let mut moved = String::with_capacity(text.len());
    let mut in_quotes = false;
    for c in text.chars() {
        let before = if c == '"' && !in_quotes { moved.trim_end_matches(' ') } else { &moved };
        let opens = c == '"' && (before.is_empty() || before.ends_with([delimiter, '\n', '"']));
        let at = if opens { before.len() } else { moved.len() };
        in_quotes = if in_quotes { c != '"' } else { opens };
        moved.insert(at, c);
    }
    moved
}

/// The decimal sign, if the sheet's numbers show one and only one.
fn decimal_sign(header: &[String], rows: &[Row]) -> Option<Decimal> {
    let cells = rows.iter().flat_map(|row| header.iter().zip(&row.cells));
    let mut signs =
        cells.filter(|(column, _)| !columns::is_text(column)).filter_map(|(c, cell)| {
            let whole = WHOLE_NUMBERS.contains(&columns::path(c).0);
            Decimal::shown_by(cell, whole)
        });
    let first = signs.next()?;
    signs.all(|sign| sign == first).then_some(first)
}

struct Sheet {
    header: Vec<String>,
    delimiter: u8,
    decimal: Option<Decimal>,
}

impl Sheet {
    fn result(&self, row: &Row) -> Result<RunResult, Problem> {
        let damaged = |fault| Problem::Damaged { line: row.line, fault };
        let mut object = json!({"format": FORMAT});
        let mut fault = None;
        for (column, cell) in self.header.iter().zip(&row.cells).filter(|(_, c)| !c.is_empty()) {
            match (self.value(column, cell), columns::path(column)) {
                (Err(error), _) => fault = fault.or(Some(error)),
                (Ok(value), (field, None)) => object[field] = value,
                (Ok(value), (field, Some(member))) => {
                    if object[field].is_null() || object[field].is_object() {
                        object[field][member] = value;
                    }
                }
            }
        }
        if row.cells.iter().skip(self.header.len()).any(|cell| !cell.is_empty()) {
            fault = Some("it has more cells than the header".into());
        }
        if let Some(empty) = columns::LEADING.iter().find(|&&name| self.cell(row, name).is_empty())
        {
            fault = fault.or(Some(format!("{empty} is empty")));
        }
        match (to_result(object, row.line), fault) {
            (newer @ Err(Problem::Newer { .. }), _) => newer,
            (_, Some(fault)) => Err(damaged(fault)),
            (result, None) => result.map(forget_rounded_digests),
        }
    }

    fn cell<'a>(&self, row: &'a Row, column: &str) -> &'a str {
        let at = self.header.iter().position(|name| name == column);
        at.and_then(|at| row.cells.get(at)).map_or("", String::as_str)
    }

    fn value(&self, column: &str, cell: &str) -> Result<Value, String> {
        if let Some(text) = cell.strip_prefix('\'') {
            return Ok(text.into());
        }
        if columns::is_text(column) {
            return Ok(cell.into());
        }
        if cell.starts_with('[') {
            return serde_json::from_str(cell).map_err(|_| format!("{column} is not a whole list"));
        }
        let flag = match (column, cell.to_lowercase().as_str()) {
            ("simulated" | "verified" | "steady", "1" | "yes") => Some(true),
            ("simulated" | "verified" | "steady", "0" | "no") => Some(false),
            _ => columns::flag(cell),
        };
        // Those who group thousands with points do not part cells with commas.
        let usual = (self.delimiter == b',' && !cell.contains(',')).then_some(Decimal::Point);
        let reading =
            match (Decimal::Point.read(cell), Decimal::Comma.read(cell), self.decimal.or(usual)) {
                (Some(point), Some(comma), None) if point != comma => {
                    return Err(format!(
                        "{column} is {}, which may be thousands or a fraction: \
                     save numbers without thousands separators",
                        quoted(cell)
                    ));
                }
                (point, comma, Some(Decimal::Comma)) => comma.or(point),
                (point, comma, _) => point.or(comma),
            };
        Ok(match (flag, reading) {
            (Some(flag), _) => flag.into(),
            (None, Some(Reading::Whole(whole))) => whole.into(),
            (None, Some(Reading::Real(real))) => real.into(),
            (None, None) => cell.into(),
        })
    }

    /// Whether the last of `rows` ends early. Some spreadsheets drop each row's empty last cells,
    /// so a short row that reads well is cut off only if the others are whole.
    fn is_cut_off(&self, rows: &[Row], result: &Result<RunResult, Problem>) -> bool {
        let is_short = |row: &Row| row.cells.len() < self.header.len();
        let Some((last, others)) = rows.split_last() else { return false };
        let ends_in_list = last.cells.last().is_some_and(|cell| {
            cell.starts_with('[') && serde_json::from_str::<Value>(cell).is_err_and(|e| e.is_eof())
        });
        match result {
            Ok(_) => is_short(last) && !others.iter().any(is_short),
            Err(Problem::Newer { .. }) => false,
            Err(_) => is_short(last) || ends_in_list,
        }
    }

    /// Whether a row is a remark or a total that someone added.
    fn is_note(&self, row: &Row) -> bool {
        ["workload", "simulated"].iter().all(|column| self.cell(row, column).is_empty())
    }
}

/// A spreadsheet rounds long runs of digits to `1.23E+18`. Nothing is better than a wrong digest.
fn forget_rounded_digests(mut result: RunResult) -> RunResult {
    let tree = &mut result.tree;
    if tree.key_sum.parse::<u64>().is_err() {
        tree.key_sum.clear();
    }
    if tree.leaf_fingerprint.len() != 16 || u64::from_str_radix(&tree.leaf_fingerprint, 16).is_err()
    {
        tree.leaf_fingerprint.clear();
    }
    result
}
