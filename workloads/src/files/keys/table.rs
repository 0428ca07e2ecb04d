//! Streams the keys out of a text table.

use super::collector::Collector;
use super::layout::Layout;
use super::records::{Record, Records};
use super::splitter::Splitter;
use super::{cell, totals};
use crate::error::Problem;

/// Takes the keys in `sample`, and then those in the `rest` of the file.
pub(super) fn read(
    sample: &[Record],
    mut rest: Records,
    column: Option<&str>,
    keys: &mut Collector,
    warnings: &mut Vec<String>,
) -> Result<(), Problem> {
    let Some((last, above)) = sample.split_last() else { return Ok(()) };
    // In a short table, a row of totals would sway the choice of column.
    let typical = if above.len() > 1 && totals::is_labelled(&last.text) { above } else { sample };
    let layout = Layout::detect(typical, column, warnings)?;
    let (heading, body) = sample.split_at(layout.heading_rows);
    let Some((last, above)) = body.split_last() else { return Ok(()) };
    let splitter = Splitter::new(layout.delimiter);
    let mut rows = Rows { layout, splitter, header: heading.last(), keys };
    above.iter().try_for_each(|record| rows.take(record))?;

    // A row is taken only once another follows, since the last may hold totals.
    let mut last = last.clone();
    let mut next = Record::default();
    while rest.read(&mut next)? {
        rows.take(&last)?;
        std::mem::swap(&mut last, &mut next);
    }
    if rows.holds_totals(&last, &body[0]) {
        let line = last.line;
        warnings.push(format!("the key file's line {line} was taken for totals, and skipped"));
        return Ok(());
    }
    rows.take(&last)
}

/// The rows below a table's heading.
struct Rows<'a> {
    layout: Layout,
    splitter: Splitter,
    header: Option<&'a Record>,
    keys: &'a mut Collector,
}

impl Rows<'_> {
    fn take(&mut self, record: &Record) -> Result<(), Problem> {
        let taken = match self.key(record) {
            Ok(key) => self.keys.push(key),
            // Files joined end to end repeat their header.
            Err(_) if self.header.is_some_and(|it| it.text.trim() == record.text.trim()) => Ok(()),
            Err(problem) => Err(problem),
        };
        taken.map_err(|problem| Problem::on_line(record.line, problem))
    }

    /// A label that the `first` row has too is data.
    fn holds_totals(&mut self, last: &Record, first: &Record) -> bool {
        match self.key(last) {
            Ok(_) => totals::is_labelled(&last.text) && !totals::is_labelled(&first.text),
            Err(_) => totals::is_mentioned(&last.text) && !totals::is_mentioned(&first.text),
        }
    }

    fn key(&mut self, record: &Record) -> Result<cell::Key, String> {
        key_of(self.splitter.cells(&record.text), &self.layout)
    }
}

fn key_of<'a>(
    mut cells: impl Iterator<Item = &'a str>,
    layout: &Layout,
) -> Result<cell::Key, String> {
    let text = cells.nth(layout.column).ok_or("the key's column is missing; mend the line")?;
    let key = cell::parse(text).map_err(|fault| fault.describe(text))?;
    if let Some(width) = layout.width
        && cells.skip(width.saturating_sub(layout.column + 1)).any(|cell| !cell.is_empty())
    {
        return Err(format!("there are over {width} cells; quote those with commas"));
    }
    Ok(key)
}
