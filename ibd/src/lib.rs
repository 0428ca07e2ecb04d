//! Reads and writes InnoDB tablespaces for smo-bench.
//!
//! [`Tablespace`] reads a `.ibd` file of MySQL or MariaDB, one page at a time.
//! [`export`] writes a tree of COMPACT pages as a file that a server imports. The crate shares no
//! code with the page store, so each checks the other's idea of the format.
//!
//! Only what `smo-bench` re-exports is a supported API.

#![allow(missing_docs, reason = "no supported API is here")]
#![forbid(unsafe_code)]

mod checksum;
mod dictionary;
mod directory;
mod error;
mod export;
mod geometry;
mod identify;
mod key;
mod layout;
mod page;
mod pointer;
mod row_format;
mod search;
mod survey;
mod tablespace;

pub use checksum::{Algorithm, Checksum};
pub use directory::{Directory, Slot};
pub use error::{Error, Result};
pub use export::{Exported, SCRIPT_HEADING, Table, export};
pub use key::{Key, KeyType, Order};
pub use layout::PageNo;
pub use page::RecordType;
pub use search::{Lookup, Outcome, Probe, Step};
pub use survey::{IndexKind, IndexSurvey, Survey};
pub use tablespace::Tablespace;
