//! One section of a report.

use smo_results::Table;

use crate::figure::Figure;

/// A heading and what stands below it, in the order of the fields.
#[derive(Clone, Debug, Default)]
pub struct Section {
    pub title: String,
    pub sentences: Vec<String>,
    pub table: Option<Table>,
    /// Pictures. Their names must differ across the report.
    pub figures: Vec<Figure>,
    pub commands: Vec<String>,
}

impl Section {
    pub fn new(title: &str) -> Self {
        Self { title: title.into(), ..Self::default() }
    }
}
