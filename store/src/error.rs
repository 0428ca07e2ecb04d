//! What can go wrong in a store.

/// A failure of the store.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No tree can have this shape. The text names the cause and the mend.
    #[error("{0}")]
    Shape(Box<str>),
    /// Every frame is in use.
    #[error("the store ran out of pages, after {pages}. Use fewer rows or events, or more memory")]
    Full {
        /// How many frames the store has.
        pages: u32,
    },
    /// The system would not give the memory.
    #[error("cannot map memory for the pages: {0}. Use fewer rows or events, or smaller values")]
    Memory(#[source] std::io::Error),
    /// The disk is full, or has failed. The text names the file and the mend.
    #[error("{0}")]
    Disk(Box<str>),
    /// A folder cannot be used. The text names the cause and the mend.
    #[error("{0}")]
    Folder(Box<str>),
    /// A file holds what no crash could have left. The text says where.
    #[error(
        "the store is damaged: {0}. Nothing was changed. Restore the folder from a copy, or run again"
    )]
    Damaged(Box<str>),
}

impl Error {
    pub(crate) fn damaged(problem: String) -> Self {
        Self::Damaged(problem.into())
    }
}

/// The result of an operation on a store.
pub type Result<T, E = Error> = std::result::Result<T, E>;
