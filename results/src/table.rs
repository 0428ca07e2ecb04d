//! A table of text, for a terminal or for Markdown. Its cells stay text whatever they hold.

use std::fmt;

/// Which side of its column a cell keeps to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Align {
    /// For names.
    Left,
    /// For figures.
    Right,
}

/// Headed columns of text. `Display` lays it out for a terminal.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Table {
    /// Each column's heading and alignment.
    pub columns: Vec<(String, Align)>,
    /// A cell for each column.
    pub rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new<S: Into<String>>(columns: impl IntoIterator<Item = (S, Align)>) -> Self {
        let columns = columns.into_iter().map(|(heading, align)| (heading.into(), align));
        Self { columns: columns.collect(), rows: Vec::new() }
    }

    /// Adds a row. Cells left out are empty.
    pub fn push<S: Into<String>>(&mut self, cells: impl IntoIterator<Item = S>) {
        let mut row: Vec<String> = cells.into_iter().map(Into::into).collect();
        row.resize(self.columns.len(), String::new());
        self.rows.push(row);
    }

    pub fn without_empty_columns(self) -> Self {
        let used = |&at: &usize| self.rows.iter().any(|row| !row[at].is_empty());
        let kept: Vec<usize> = (0..self.columns.len()).filter(used).collect();
        let keep = |row: &Vec<String>| kept.iter().map(|&at| row[at].clone()).collect();
        Self {
            columns: kept.iter().map(|&at| self.columns[at].clone()).collect(),
            rows: self.rows.iter().map(keep).collect(),
        }
    }

    /// A GitHub-flavoured Markdown table.
    pub fn to_markdown(&self) -> String {
        let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
        let rule = |(_, align): &(_, Align)| if *align == Align::Left { "---" } else { "--:" };
        let mut lines: Vec<String> = self.lines(markdown).into_iter().map(line).collect();
        lines.insert(1, line(self.columns.iter().map(|column| rule(column).into()).collect()));
        lines.concat()
    }

    fn lines(&self, escape: fn(&str) -> String) -> Vec<Vec<String>> {
        let headings = self.columns.iter().map(|(heading, _)| escape(heading)).collect();
        let rows = self.rows.iter().map(|row| row.iter().map(|cell| escape(cell)).collect());
        std::iter::once(headings).chain(rows).collect()
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines = self.lines(printable);
        let widest = |at: usize| lines.iter().map(|line| line[at].chars().count()).max();
        let widths: Vec<usize> = (0..self.columns.len()).filter_map(widest).collect();
        for line in &lines {
            let mut text = String::new();
            for ((cell, (_, align)), &width) in line.iter().zip(&self.columns).zip(&widths) {
                let padding = " ".repeat(width - cell.chars().count());
                text += &match align {
                    Align::Left => format!("{cell}{padding}  "),
                    Align::Right => format!("{padding}{cell}  "),
                };
            }
            writeln!(f, "{}", text.trim_end())?;
        }
        Ok(())
    }
}

/// `text` with a space for each character that would steer a terminal or that XML forbids.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}

/// `text` with nothing that Markdown would take for markup.
pub(crate) fn markdown(text: &str) -> String {
    let mut escaped = String::new();
    for c in printable(text).chars() {
        match c {
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '&' => escaped += "&amp;",
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' | '#' | '@' => {
                escaped.extend(['\\', c]);
            }
            _ => escaped.push(c),
        }
    }
    escaped
}
