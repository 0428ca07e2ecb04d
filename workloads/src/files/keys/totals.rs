//! The rows of totals that a spreadsheet or a report puts under its table.

use super::records::DELIMITERS;

/// The most that a table ends in, as with a subtotal, a total and a grand total.
pub(super) const MAX_ROWS: usize = 3;

const LABELS: [&str; 8] =
    ["total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt", "totale"];

/// Whether the row's first cell of text is such a label and no more. `Total Recall` is a name.
pub(super) fn is_labelled(row: &str) -> bool {
    let first = row.split(DELIMITERS).find(|cell| cell.contains(char::is_alphabetic));
    first.is_some_and(|cell| LABELS.contains(&words(cell).join(" ").as_str()))
}

/// Whether any word is such a label, as in `Total of 3 orders`: enough in a row with no key.
pub(super) fn is_mentioned(row: &str) -> bool {
    row.split(DELIMITERS).flat_map(words).any(|word| LABELS.contains(&word.as_str()))
}

/// Whether a cell is empty, or has what SQL's `ROLLUP` leaves there.
pub(super) fn is_blank(cell: &str) -> bool {
    cell.is_empty() || cell == "NULL"
}

/// In lower case, without figures and punctuation.
fn words(cell: &str) -> Vec<String> {
    let words = cell.split_whitespace().filter(|word| word.contains(char::is_alphabetic));
    words.map(|word| word.trim_matches(|c: char| !c.is_alphanumeric()).to_lowercase()).collect()
}
