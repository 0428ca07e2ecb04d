//! Compares a tree's rows with those that the workload must have left.

use smo_workloads::Row;

/// The rows still expected, in key order.
pub(super) struct Expected<I>(pub(super) I);

impl<I: Iterator<Item = Row>> Expected<I> {
    /// Takes the tree's next row.
    #[inline]
    pub(super) fn row(&mut self, key: u64, value: &[u8]) -> Result<(), String> {
        match self.0.next() {
            Some(row) if row.key < key => Err(missing(row)),
            Some(row) if row.key == key && row.stamp.matches(value) => Ok(()),
            Some(row) if row.key == key => Err(format!("key {key} has the wrong value")),
            _ => Err(format!("key {key} is in the tree, and should not be")),
        }
    }

    /// The tree has no more rows.
    pub(super) fn end(mut self) -> Result<(), String> {
        self.0.next().map_or(Ok(()), |row| Err(missing(row)))
    }
}

fn missing(row: Row) -> String {
    format!("key {} is missing", row.key)
}

#[cfg(test)]
mod tests {
    use smo_workloads::{Plan, Setting, Spec, Stamp};

    use super::*;

    /// Compares these rows with those that three `tail` inserts leave: keys 1, 2 and 3.
    fn compare(rows: &[(u64, Stamp)]) -> Result<(), String> {
        let plan = Plan::new(&Spec::named("tail"), &Setting::default()).unwrap();
        let workload = plan.build(10).unwrap();
        let mut expected = Expected(workload.rows_after(3));
        for &(key, stamp) in rows {
            let mut value = [0; 8];
            stamp.fill(&mut value);
            expected.row(key, &value)?;
        }
        expected.end()
    }

    #[test]
    fn each_kind_of_wrong_row_is_named() {
        let [zero, one, two, three, four] = [0, 1, 2, 3, 4].map(|key| (key, Stamp::inserted(key)));
        assert_eq!(compare(&[one, two, three]), Ok(()));
        let cases: [(&[_], _); 5] = [
            (&[one, three], "key 2 is missing"),
            (&[one, two], "key 3 is missing"),
            (&[zero, one, two, three], "key 0 is in the tree, and should not be"),
            (&[one, two, three, four], "key 4 is in the tree, and should not be"),
            (&[one, (2, Stamp::updated(2)), three], "key 2 has the wrong value"),
        ];
        for (rows, problem) in cases {
            assert_eq!(compare(rows), Err(problem.into()));
        }
    }
}
