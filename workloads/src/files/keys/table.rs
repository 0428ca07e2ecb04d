//! Streams the keys out of a text file.

use std::path::Path;

use super::cell;
use super::collector::Collector;
use super::layout::{Layout, SAMPLE_ROWS};
use super::records::{Record, Records};
use super::splitter::Splitter;
use crate::error::Problem;

pub(super) fn read(
    path: &Path,
    column: Option<&str>,
    keys: &mut Collector,
    warnings: &mut Vec<String>,
) -> Result<(), Problem> {
    let mut records = Records::open(path)?;
    let mut record = Record::default();
    let mut sample = Vec::new();
    while sample.len() < SAMPLE_ROWS && records.read(&mut record)? {
        sample.push(record.clone());
    }
    if sample.is_empty() {
        return Ok(());
    }
    let layout = Layout::detect(&sample, column, warnings)?;
    let (heading, body) = sample.split_at(layout.heading_rows);
    let mut splitter = Splitter::new(layout.delimiter);
    let mut take = |record: &Record| match key_of(splitter.cells(&record.text), &layout) {
        Ok(key) => keys.push(key).map_err(|problem| Problem::on_line(record.line, problem)),
        // Files joined end to end repeat their header.
        Err(_) if heading.last().is_some_and(|header| header.text.trim() == record.text.trim()) => {
            Ok(())
        }
        Err(problem) => Err(Problem::on_line(record.line, problem)),
    };
    body.iter().try_for_each(&mut take)?;
    while records.read(&mut record)? {
        take(&record)?;
    }
    Ok(())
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
