//! What sysbench's transactions must have read and left, whatever their order.

use smo_tables::Row;
use smo_workloads::{Statement, TableWorkload};

use super::statements;

/// What the transactions did to one row.
#[derive(Clone, Copy)]
struct Fate {
    /// Unknown once the row has been replaced, since then the order of commits decides it.
    k: Option<u32>,
    rewrites: u32,
}

pub(super) struct Expected {
    /// By id, from 1.
    fates: Vec<Fate>,
    rows_met: u32,
    /// Every snapshot holds every id, so the sum of the ids that the selects return is known.
    checksum: u32,
}

impl Expected {
    /// After the first `events` transactions.
    pub(super) fn new(workload: &TableWorkload, events: u64) -> Self {
        let loaded = || workload.ids(false).map(|id| (workload.loaded_k(id), id));
        let mut fates: Vec<_> = loaded().map(|(k, _)| Fate { k: Some(k), rewrites: 0 }).collect();
        // No workload both changes the index and reads it.
        let mut index: Vec<_> = loaded().collect();
        index.sort_unstable();

        let mut checksum = 0u32;
        let mut transaction = Vec::new();
        let mut select = |id| checksum = checksum.wrapping_add(id);
        for event in 0..events {
            workload.statements(event, &mut transaction);
            for &statement in &transaction {
                match statement {
                    Statement::Point(id) => select(id),
                    Statement::Range(_, first, last) => {
                        (first..=last.min(workload.rows())).for_each(&mut select);
                    }
                    Statement::Lookup(k, limit) => {
                        let from = &index[index.partition_point(|&(other, _)| other < k)..];
                        from.iter().take(limit as usize).for_each(|&(_, id)| select(id));
                    }
                    Statement::UpdateIndexed(id) => {
                        let fate = &mut fates[id as usize - 1];
                        fate.k = fate.k.map(|k| k.wrapping_add(1));
                    }
                    Statement::Insert(_, k) => fates.push(Fate { k: Some(k), rewrites: 0 }),
                    Statement::UpdateText(id) | Statement::Replace(id, _) => {
                        let fate = &mut fates[id as usize - 1];
                        fate.k = fate.k.filter(|_| statement == Statement::UpdateText(id));
                        fate.rewrites = fate.rewrites.wrapping_add(1);
                    }
                }
            }
        }
        Self { fates, rows_met: 0, checksum }
    }

    /// Judges the table's next row.
    pub(super) fn row(&mut self, row: &Row) -> Result<(), String> {
        let fate = self.fates.get(self.rows_met as usize);
        self.rows_met += 1;
        let id = self.rows_met;
        match fate {
            Some(_) if row.id > id => Err(format!("row {id} is missing")),
            Some(fate) if row.id == id => {
                let expected = statements::row(id, fate.k.unwrap_or(row.k), fate.rewrites);
                let lost = || format!("row {id} is not what its updates should have left");
                (*row == expected).then_some(()).ok_or_else(lost)
            }
            _ => Err(format!("row {} should not be there", row.id)),
        }
    }

    /// Judges the end of the table, and the `checksum` of what the selects returned.
    pub(super) fn end(self, checksum: u32) -> Result<(), String> {
        if (self.rows_met as usize) < self.fates.len() {
            Err(format!("row {} is missing", self.rows_met + 1))
        } else if checksum != self.checksum {
            Err("the selects did not return the rows of their snapshots".into())
        } else {
            Ok(())
        }
    }
}

#[cfg(test)]
mod tests {
    use smo_workloads::{Setting, Spec, TableMix};

    use super::*;

    /// One row, which one transaction selects 14 times and rewrites twice.
    fn judge(rows: &[Row], checksum: u32) -> Result<(), String> {
        let spec = Spec { rows: Some(1), ..Spec::default() };
        let workload = TableWorkload::new(TableMix::ReadWrite, &spec, &Setting::default(), 100);
        let mut expected = Expected::new(&workload.unwrap(), 1);
        rows.iter().try_for_each(|row| expected.row(row))?;
        expected.end(checksum)
    }

    #[test]
    fn every_kind_of_wrong_table_is_named() {
        let [right, stale, extra] =
            [(1, 2), (1, 1), (2, 0)].map(|(id, n)| statements::row(id, 1, n));
        assert_eq!(judge(&[right], 14), Ok(()));
        assert!(judge(&[right], 13).unwrap_err().contains("selects"));
        assert!(judge(&[stale], 14).unwrap_err().contains("its updates"));
        assert!(judge(&[right, extra], 14).unwrap_err().contains("row 2 should not"));
        assert!(judge(&[extra], 14).unwrap_err().contains("row 1 is missing"));
        assert!(judge(&[], 14).unwrap_err().contains("row 1 is missing"));
    }
}
