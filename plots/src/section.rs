//! One section of a report.

use smo_results::Table;

use crate::figure::Figure;

/// A heading and what stands below it, in the order of the fields.
#[derive(Clone, Debug, Default)]
pub struct Section {
    /// The heading.
    pub title: String,
    /// A list of sentences.
    pub sentences: Vec<String>,
    /// A table.
    pub table: Option<Table>,
    /// Pictures. Their names must differ across the report.
    pub figures: Vec<Figure>,
    /// Shell commands.
    pub commands: Vec<String>,
}

impl Section {
    /// An empty section.
    pub fn new(title: &str) -> Self {
        Self { title: title.into(), ..Self::default() }
    }
}
