//! Checking a table that no thread is using.

use smo_protocols::{Checker, Survey, Tree};
use smo_runtime::Runtime;
use smo_store::{Context, Level};

use crate::row::Version;
use crate::secondary::{IndexKey, guess_in};
use crate::{Id, Row, Table};

/// The shape of a sound table.
#[derive(Clone, Debug, PartialEq)]
pub struct TableSurvey {
    pub clustered: Survey,
    pub secondary: Survey,
    /// The bytes of the clustered tree's rows, with their headers.
    pub clustered_bytes: u64,
    /// The bytes of the secondary tree's records, with their headers and guesses.
    pub secondary_bytes: u64,
    pub guess_bytes: u64,
    /// Secondary records whose guess is the leaf that holds their row.
    pub right_guesses: u64,
    /// The sum of the most bytes that each thread's undo records took at once.
    pub undo_peak_bytes: u64,
}

impl<R: Runtime> Table<R> {
    /// Checks that both trees are sound, that they agree, and that the last [`Table::crew`] left
    /// nothing locked or unpurged. Shows `visit` each row in order, and fails if that does.
    pub fn check(
        &self,
        mut visit: impl FnMut(&Row) -> Result<(), String>,
    ) -> Result<TableSurvey, String> {
        let cx = &Context::alone();
        let [rows, index] = self.trees();
        let mut checker = Checker::new(rows.storage().index().store());
        let mut needed = Vec::new();
        let mut present = Vec::new();
        let mut right_guesses = 0;
        let mut wrong_row = None;
        let clustered = checker.tree(rows.storage(), &mut |key, value| {
            let version = Version::decode(key as Id, value);
            needed.push(IndexKey::new(version.row.k, version.row.id));
            wrong_row = wrong_row.take().or_else(|| match version.live() {
                Some(row) => visit(row).err(),
                None => Some(format!("row {key} is marked as deleted, and was never purged")),
            });
        });
        let clustered = clustered.map_err(|damage| format!("the clustered tree's {damage}"))?;
        let secondary = checker.tree(index.storage(), &mut |key, value| {
            let key = IndexKey(key);
            let hit = guess_in(value).and_then(|guess| self.clustered.get_at(cx, guess, key.id()));
            right_guesses += u64::from(hit.is_some());
            present.push(key);
        });
        let secondary = secondary.map_err(|damage| format!("the secondary tree's {damage}"))?;
        checker.finish().map_err(|damage| damage.to_string())?;
        wrong_row.map_or(Ok(()), Err)?;
        needed.sort_unstable();
        agree(&needed, &present)?;

        let (undo_records, undo_peak_bytes) = self.undo.usage(cx);
        if let Some(id) = self.locks.any(cx) {
            return Err(format!("row {id} is still locked"));
        } else if undo_records > 0 {
            return Err(format!("{undo_records} undo records were never purged"));
        }
        Ok(TableSurvey {
            clustered_bytes: clustered.rows * record_size(rows),
            secondary_bytes: secondary.rows * record_size(index),
            guess_bytes: secondary.rows * index.storage().index().shape().value_size as u64,
            undo_peak_bytes: undo_peak_bytes as u64,
            right_guesses,
            clustered,
            secondary,
        })
    }
}

/// Compares the secondary records that the rows need with those that there are. Both are sorted.
fn agree(needed: &[IndexKey], present: &[IndexKey]) -> Result<(), String> {
    if needed == present {
        return Ok(());
    }
    let first_absent = |keys: &[IndexKey], from: &[IndexKey]| {
        let key = keys.iter().find(|key| from.binary_search(key).is_err())?;
        Some(format!("row {} under k = {}", key.id(), key.k()))
    };
    Err(match (first_absent(needed, present), first_absent(present, needed)) {
        (Some(record), _) => format!("the secondary index lacks {record}"),
        (_, record) => format!("the secondary index still has {}", record.unwrap_or_default()),
    })
}

fn record_size<R: Runtime>(tree: &dyn Tree<R>) -> u64 {
    let index = tree.storage().index();
    index.layout().limits(index.shape(), Level::LEAF).record_size as u64
}
