//! How long the whole primary key is.
//!
//! A node pointer shows it exactly. A tree of one page has none, but in a row the key is followed
//! by DB_TRX_ID and DB_ROLL_PTR, which few other strings of 13 bytes resemble.

use crate::layout::record::SYSTEM_COLUMN_BYTES;
use crate::layout::{get16, get32};

/// InnoDB's limit on an index key.
const MAX_KEY_BYTES: usize = 3072;

/// The fields of DB_ROLL_PTR, from the start of DB_TRX_ID.
const UNDO_SEGMENT: usize = 6;
const UNDO_PAGE: usize = 7;
const UNDO_OFFSET: usize = 11;
/// In [`UNDO_SEGMENT`], marks a row that was never updated.
const INSERTED: u8 = 0x80;
/// An undo record comes after its page's headers.
const FIRST_UNDO_OFFSET: usize = 56;
/// Undo logs of 256 GiB.
const MAX_UNDO_PAGE: u32 = 1 << 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum KeyLength {
    /// Every key that was seen has this many bytes.
    Fixed(usize),
    /// They differ, and this is the median.
    Varies(usize),
    Unknown,
}

impl KeyLength {
    pub fn of(mut lengths: Vec<usize>) -> Self {
        lengths.sort_unstable();
        match lengths[..] {
            [] => Self::Unknown,
            [shortest, .., longest] if shortest < longest => {
                Self::Varies(lengths[lengths.len() / 2])
            }
            [length, ..] => Self::Fixed(length),
        }
    }

    /// Finds the system columns in `rows`. Of equally likely lengths, `expected` wins, or else the
    /// shortest.
    pub fn of_rows(rows: &[&[u8]], page_bytes: usize, expected: usize) -> Self {
        let fits = |row: &[u8], at: usize| {
            let columns = row.get(at..at + SYSTEM_COLUMN_BYTES);
            columns.is_some_and(|columns| could_be_system_columns(columns, page_bytes))
        };
        // A few bytes off the true place, a leading zero of some number lands on this field.
        let names_segment = |row: &[u8], at: usize| row[at + UNDO_SEGMENT] != 0;
        let places = |row: &[u8]| 1..row.len().min(MAX_KEY_BYTES + 1);

        let Some(first) = rows.first() else { return Self::Unknown };
        let common = places(first).rev().filter(|&at| rows.iter().all(|row| fits(row, at)));
        let likeliest = common.max_by_key(|&at| {
            // A cleared pointer fits again wherever more zeros follow it.
            let is_cleared = get32(first, at + UNDO_PAGE) == 0;
            let named = rows.iter().filter(|row| names_segment(row, at)).count();
            (named, at == expected && !is_cleared)
        });
        if let Some(length) = likeliest {
            return Self::Fixed(length);
        }
        let lengths: Vec<usize> = (rows.iter())
            .filter_map(|row| places(row).find(|&at| fits(row, at) && names_segment(row, at)))
            .collect();
        if 2 * lengths.len() > rows.len() { Self::of(lengths) } else { Self::Unknown }
    }
}

fn could_be_system_columns(columns: &[u8], page_bytes: usize) -> bool {
    let undo_page = get32(columns, UNDO_PAGE);
    let undo_offset = get16(columns, UNDO_OFFSET);
    let is_roll_pointer = match (undo_page, undo_offset) {
        // An import or a purge cleared it. Thirteen zeros are too common to count.
        (0, 0) => {
            matches!(columns[UNDO_SEGMENT], 0 | INSERTED) && columns.iter().any(|&byte| byte != 0)
        }
        _ => {
            (1..MAX_UNDO_PAGE).contains(&undo_page)
                && (FIRST_UNDO_OFFSET..page_bytes).contains(&undo_offset)
        }
    };
    // The top byte of DB_TRX_ID is zero for the first 2^40 transactions.
    columns[0] == 0 && is_roll_pointer
}
