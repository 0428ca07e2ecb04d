//! Why a file cannot be read or written.

use crate::{Key, KeyType, PageNo};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a tablespace cannot be read or written. Each message names the cause and the mend.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error("not an InnoDB tablespace: {0}; give a table's .ibd file")]
    Foreign(&'static str),
    #[error("the file is compressed with {0}; unpack it and give the .ibd file inside")]
    Archive(&'static str),
    #[error(
        "the file is truncated: it has {bytes} bytes and needs {expected}; \
         copy it again during FLUSH TABLES ... FOR EXPORT"
    )]
    Truncated { bytes: u64, expected: u64 },
    #[error(
        "the tablespace is compressed ({0}); \
         copy the rows to an uncompressed table with ROW_FORMAT=DYNAMIC"
    )]
    Compressed(&'static str),
    #[error("the tablespace is encrypted; copy the rows to a table without encryption")]
    Encrypted,
    #[error("this is the system tablespace; give the .ibd file of one table")]
    System,
    #[error("the tablespace holds no readable index: it is an undo log, empty or damaged")]
    NoIndex,
    #[error("the tablespace has more than {0} indexes; give the .ibd file of one table")]
    TooManyIndexes(usize),
    #[error("there is no page {page}: the file has pages 0 to {last}")]
    NoSuchPage { page: PageNo, last: PageNo },
    #[error("page {page} is {kind}, not an index page, so it has no directory")]
    NotIndexPage { page: PageNo, kind: &'static str },
    #[error("page {page} is damaged: {fault}")]
    Damaged { page: PageNo, fault: &'static str },
    #[error("`{text}` is no {key_type} key; give a whole number from {} to {}",
            key_type.range().start(), key_type.range().end())]
    BadKey { text: String, key_type: KeyType },
    #[error(
        "the primary key does not start with {key_type}: {why}; give --key the type of its \
             first column, which SHOW CREATE TABLE has"
    )]
    WrongKeyType { key_type: KeyType, why: String },
    #[error(
        "the primary key starts with {declared}, as the file says, and not with {key_type}; \
             leave --key out"
    )]
    DeclaredOtherwise { key_type: KeyType, declared: KeyType },
    #[error(
        "no row starts with {key} as {key_type}, but one does as {rival}, which the records \
             fit too; if SHOW CREATE TABLE agrees, give --key {rival}"
    )]
    AmbiguousKeyType { key: Key, key_type: KeyType, rival: KeyType },
    #[error("{0}, and only an integer key can be decoded; leave out --key and --search")]
    NoIntegerKey(String),
    #[error(
        "--search needs the key's type, which this file does not give: add --key tinyint, \
             smallint, mediumint, int or bigint, or one such as int-unsigned"
    )]
    UnknownKeyType,
    #[error("no server would import this table: {0}")]
    Unimportable(String),
}

impl Error {
    pub(crate) fn damaged(page: PageNo, fault: &'static str) -> Self {
        Self::Damaged { page, fault }
    }
}
