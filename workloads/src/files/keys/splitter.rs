//! Cuts a row into its cells.
//!
//! `csv_core` finds where a quoted cell ends. It is given one cell at a time, because these tables
//! are looser than CSV: a quote may follow padding, and a database client leaves a lone quote as
//! it is.

use csv_core::{ReadFieldResult, Reader, ReaderBuilder, Terminator};

/// Where a cell ends.
enum End {
    /// At the delimiter with this offset.
    Delimiter(usize),
    /// With the row.
    Row,
    /// Nowhere: its quote is never closed.
    OpenQuote,
}

pub(super) struct Splitter {
    /// None if each row is one cell.
    delimiter: Option<u8>,
    csv: Reader,
    /// `csv` needs room for the text that it unquotes. Cells are cut from the row instead, so that
    /// `"12"3` stays a bad key and does not become 123.
    unquoted: Vec<u8>,
}

impl Splitter {
    /// `delimiter` is ASCII. A space delimits in runs.
    pub(super) fn new(delimiter: Option<char>) -> Self {
        let delimiter = delimiter.map(|delimiter| delimiter as u8);
        let csv = ReaderBuilder::new()
            .delimiter(delimiter.unwrap_or(b'\n'))
            .terminator(Terminator::Any(b'\n'))
            .build();
        Self { delimiter, csv, unquoted: Vec::new() }
    }

    /// The cells of a row, without their outer quotes and padding.
    pub(super) fn cells<'a>(&mut self, row: &'a str) -> impl Iterator<Item = &'a str> {
        let mut rest = Some(row);
        std::iter::from_fn(move || {
            let text = rest.take()?.trim_start_matches(' ');
            let end = match self.end_of_cell(text) {
                End::OpenQuote => self.next_delimiter(text),
                end => end,
            };
            let End::Delimiter(at) = end else { return Some(bare(text)) };
            rest = Some(&text[at + 1..]);
            Some(bare(&text[..at]))
        })
    }

    /// Whether the row's last cell opens a quote and does not close it.
    pub(super) fn ends_in_open_quote(&mut self, mut row: &str) -> bool {
        loop {
            row = row.trim_start_matches(' ');
            match self.end_of_cell(row) {
                End::Delimiter(at) => row = &row[at + 1..],
                End::Row => return false,
                End::OpenQuote => return true,
            }
        }
    }

    fn end_of_cell(&mut self, text: &str) -> End {
        if self.delimiter.is_none() || !text.starts_with('"') {
            return self.next_delimiter(text);
        }
        self.csv.reset();
        self.unquoted.resize(self.unquoted.len().max(text.len() + 1), 0);
        let (result, read, _) = self.csv.read_field(text.as_bytes(), &mut self.unquoted);
        if let ReadFieldResult::Field { .. } = result {
            return End::Delimiter(read - 1);
        }
        // A line break ends the cell unless it falls inside the quotes.
        match self.csv.read_field(b"\n", &mut self.unquoted).0 {
            ReadFieldResult::Field { .. } => End::Row,
            _ => End::OpenQuote,
        }
    }

    fn next_delimiter(&self, text: &str) -> End {
        let at = self.delimiter.and_then(|delimiter| text.find(char::from(delimiter)));
        at.map_or(End::Row, End::Delimiter)
    }
}

fn bare(cell: &str) -> &str {
    let cell = cell.trim();
    cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"')).map_or(cell, str::trim)
}
