//! What is wrong with a workload's settings or files.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use smo_text::BadInput;

/// Bad input. The message names the cause and the mend.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A setting is out of range, or two contradict each other.
    #[error("{0}")]
    Setting(String),
    /// A file cannot be read, or holds something wrong.
    #[error("{}: {problem}", .path.display())]
    File {
        /// The file, as the user named it.
        path: PathBuf,
        /// What is wrong, and on which line if there is one.
        problem: String,
    },
}

/// What is wrong with a file, before its name is added.
#[derive(Debug)]
pub(crate) struct Problem(String);

impl Problem {
    pub(crate) fn new(problem: impl Display) -> Self {
        Self(problem.to_string())
    }

    pub(crate) fn on_line(line: u64, problem: impl Display) -> Self {
        Self(format!("line {line}: {problem}"))
    }

    pub(crate) fn in_file(self, path: &Path) -> Error {
        Error::File { path: path.to_owned(), problem: self.0 }
    }
}

impl<E: std::error::Error> From<E> for Problem {
    fn from(error: E) -> Self {
        Self::new(error)
    }
}

impl From<BadInput> for Error {
    fn from(BadInput(message): BadInput) -> Self {
        Self::Setting(message)
    }
}
