//! Running sysbench's statements, and the text that they write.

use std::hint::black_box;

use smo_runtime::{Runtime, Thread, Work};
use smo_tables::{Abort, Id, Row, Transaction};
use smo_workloads::{RangeQuery, Stamp, Statement};

/// Where `pad` holds the row's id, and how often its text has been rewritten.
const STORED_ID: usize = Row::C_SIZE;
const REWRITES: usize = STORED_ID + 4;

/// Row `id` after this many rewrites. The text counts them, so a lost one shows at the end.
pub(super) fn row(id: Id, k: u32, rewrites: u32) -> Row {
    let mut row = Row::new(id, k);
    Stamp::inserted(u64::from(id) << 32 | u64::from(rewrites)).fill(&mut row.text);
    row.text[STORED_ID..][..4].copy_from_slice(&id.to_le_bytes());
    row.text[REWRITES..][..4].copy_from_slice(&rewrites.to_le_bytes());
    row
}

fn number_at(row: &Row, offset: usize) -> u32 {
    u32::from_le_bytes(*row.text[offset..].first_chunk().expect("`pad` has room for it"))
}

fn rewritten(old: &Row, k: u32) -> Row {
    row(old.id, k, number_at(old, REWRITES).wrapping_add(1))
}

/// What transactions have asked and been told.
#[derive(Clone, Copy, Default)]
pub(super) struct Answers {
    pub(super) gets: u64,
    pub(super) scans: u64,
    pub(super) puts: u64,
    pub(super) deletes: u64,
    pub(super) selected_rows: u64,
    /// The wrapping sum of the ids in the selected rows' text.
    pub(super) checksum: u32,
}

impl Answers {
    #[inline]
    fn select(&mut self, row: &Row) {
        self.selected_rows += 1;
        self.checksum = self.checksum.wrapping_add(number_at(black_box(row), STORED_ID));
    }
}

/// The column `c` of the rows that a query sorts.
pub(super) type SortBuffer = Vec<[u8; Row::C_SIZE]>;

/// Runs one statement. A write that finds no row does nothing, which verification then shows.
pub(super) fn execute<R: Runtime>(
    thread: &Thread<R>,
    transaction: &mut Transaction<'_, R>,
    statement: Statement,
    answers: &mut Answers,
    sorted: &mut SortBuffer,
) -> Result<(), Abort> {
    match statement {
        Statement::Point(id) => {
            answers.gets += 1;
            transaction.get(id).inspect(|row| answers.select(row));
        }
        Statement::Range(query, first, last) => {
            answers.scans += 1;
            let mut sum = 0;
            transaction.scan(first..=last, |row| {
                answers.select(row);
                match query {
                    RangeQuery::Simple => {}
                    RangeQuery::Sum => sum += u64::from(row.k),
                    RangeQuery::Order | RangeQuery::Distinct => {
                        sorted.extend(row.text.first_chunk())
                    }
                }
            });
            black_box(sum);
            sort(thread, sorted, query == RangeQuery::Distinct);
        }
        Statement::Lookup(k, limit) => {
            answers.scans += 1;
            transaction.lookup(k, limit as usize, |row| answers.select(row));
        }
        Statement::UpdateIndexed(id) => {
            answers.puts += 1;
            transaction.update(id, |row| row.k = row.k.wrapping_add(1))?;
        }
        Statement::UpdateText(id) => {
            answers.puts += 1;
            transaction.update(id, |row| *row = rewritten(row, row.k))?;
        }
        Statement::Insert(id, k) => {
            answers.puts += 1;
            transaction.insert(row(id, k, 0))?;
        }
        Statement::Replace(id, k) => {
            answers.deletes += 1;
            answers.puts += 1;
            if let Some(old) = transaction.delete(id)? {
                transaction.insert(rewritten(&old, k))?;
            }
        }
    }
    Ok(())
}

/// Sorts the buffer and empties it, as if its rows had been sent.
fn sort<R: Runtime>(thread: &Thread<R>, buffer: &mut SortBuffer, distinct: bool) {
    let Some(depth) = buffer.len().checked_ilog2() else { return };
    buffer.sort_unstable();
    let comparisons = buffer.len() * (depth as usize + usize::from(distinct));
    if distinct {
        buffer.dedup();
    }
    thread.compute(Work::search(comparisons, 0) + Work::write(0, size_of_val(&buffer[..])));
    black_box(&buffer);
    buffer.clear();
}
