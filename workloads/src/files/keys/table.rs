//! Streams the keys out of a text table.

use std::collections::VecDeque;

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
    if sample.is_empty() {
        return Ok(());
    }
    // In a short table, rows of totals would sway the choice of column.
    let typical = sample.iter().rposition(|record| !totals::is_labelled(&record.text));
    let typical = typical.filter(|&last| last > 0).map_or(sample, |last| &sample[..=last]);
    let layout = Layout::detect(typical, column, warnings)?;
    let (heading, body) = sample.split_at(layout.heading_rows);
    let Some((first, body)) = body.split_first() else { return Ok(()) };
    let splitter = Splitter::new(layout.delimiter);
    let mut rows = Rows { layout, splitter, header: heading.last(), keys, sum: 0 };
    rows.take(first)?;

    // The last rows are held back, since they may turn out to be totals.
    let (above, last) = body.split_at(body.len().saturating_sub(totals::MAX_ROWS));
    above.iter().try_for_each(|record| rows.take(record))?;
    let mut last = VecDeque::from(last.to_vec());
    let mut next = Record::default();
    while rest.read(&mut next)? {
        last.push_back(next);
        next = last.pop_front().unwrap_or_default();
        rows.take(&next)?;
    }
    // A label that rows further up have too is data.
    let has_labels = above.iter().chain([first]).any(|record| totals::is_labelled(&record.text));
    let data = last.iter().rposition(|record| !rows.holds_totals(record, has_labels));
    let skipped = last.split_off(data.map_or(0, |at| at + 1));
    let mut skipped_lines: Vec<_> = skipped.iter().map(|record| record.line).collect();
    let closing = last.pop_back();
    last.iter().try_for_each(|record| rows.take(record))?;
    match closing {
        Some(record) if skipped.is_empty() && rows.sums_up(&record) => {
            skipped_lines.push(record.line)
        }
        Some(record) => rows.take(&record)?,
        None => {}
    }
    warnings.extend(
        skipped_lines
            .iter()
            .map(|line| format!("the key file's line {line} was taken for totals, and skipped")),
    );
    Ok(())
}

/// The rows below a table's heading.
struct Rows<'a> {
    layout: Layout,
    splitter: Splitter,
    header: Option<&'a Record>,
    keys: &'a mut Collector,
    /// Of the integer keys that were taken.
    sum: i128,
}

impl Rows<'_> {
    fn take(&mut self, record: &Record) -> Result<(), Problem> {
        let taken = match self.key(record) {
            Ok(key) => {
                if let cell::Key::Integer(number) = key {
                    self.sum = self.sum.wrapping_add(number);
                }
                self.keys.push(key)
            }
            // Files joined end to end repeat their header.
            Err(_) if self.header.is_some_and(|it| it.text.trim() == record.text.trim()) => Ok(()),
            Err(problem) => Err(problem),
        };
        taken.map_err(|problem| Problem::on_line(record.line, problem))
    }

    fn holds_totals(&mut self, record: &Record, data_has_labels: bool) -> bool {
        match self.key(record) {
            Ok(_) => !data_has_labels && totals::is_labelled(&record.text),
            Err(_) => totals::is_mentioned(&record.text),
        }
    }

    /// Whether a last row with no plain label is one of totals: it has a blank for its name, or a word
    /// such as `total`, and its key is the sum of all others. Or the blank is where its key should be.
    fn sums_up(&mut self, record: &Record) -> bool {
        let first = self.splitter.cells(&record.text).next().map(totals::is_blank);
        let is_nameless = first == Some(true) && record.text.contains(char::is_numeric);
        match self.key(record) {
            Ok(cell::Key::Integer(key)) => {
                key == self.sum && (is_nameless || totals::is_mentioned(&record.text))
            }
            Ok(_) => false,
            Err(_) => is_nameless && self.layout.column == 0,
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
