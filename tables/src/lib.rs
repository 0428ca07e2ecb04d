//! Rows over trees: sysbench's table, with transactions, on any protocol and any runtime.
//!
//! It holds the two ideas of "Core Technology of PolarDB-X Storage Engine | Lizard B+tree
//! Optimization", each beside the InnoDB way that it replaces: [`Gpp`] and [`Mvcc`].
//!
//! # Latch order
//!
//! A thread waits for a row lock with no latch held. It uses a tree with none of this crate's
//! latches held, and takes none of them while a tree shows it a row. The only latch taken under
//! another is the waits-for graph's, under a shard of the lock table.
//!
//! This crate is a part of `smo-bench`. Only what `smo-bench` re-exports is a supported API.

#![allow(missing_docs, reason = "no supported API is here")]
#![forbid(unsafe_code)]

mod check;
mod clustered;
mod counts;
mod locks;
mod mvcc;
mod options;
mod purge;
mod row;
mod secondary;
mod stamp;
mod table;
mod table_tree;
mod transaction;
mod undo;

pub use check::TableSurvey;
pub use counts::{Counts, TableCount};
pub use options::{Gpp, Mvcc, Options};
pub use row::{Id, Row};
pub use table::Table;
pub use transaction::{Abort, Session, Transaction};
