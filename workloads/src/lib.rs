//! Workload generators and key file readers for smo-bench.
//!
//! Operation *i* of a [`Workload`] is a pure function of the seed and *i*, the same on every host.
//! Workers can therefore share nothing but a counter, and the rows that a run must leave are
//! known without watching it.
//!
//! ```
//! use smo_workloads::{Plan, Setting, Spec};
//!
//! let spec = Spec { events: Some(3), ..Spec::named("tail") };
//! let rows_per_leaf = 560;
//! let workload = Plan::new(&spec, &Setting::default())?.build(rows_per_leaf)?;
//! assert_eq!(workload.op(2).key, 3);
//! assert!(workload.rows_after(3).map(|row| row.key).eq([1, 2, 3]));
//! # Ok::<(), smo_workloads::Error>(())
//! ```
//!
//! Only what `smo-bench` re-exports is a supported API.

mod answers;
mod builtin;
mod error;
mod files;
mod find;
mod generate;
mod key_list;
mod op;
mod plan;
mod random;
mod recipe;
mod sorted;
mod spec;
mod steady;
mod sysbench;
mod table;
mod transfers;
mod workload;

pub use answers::{Overlap, RowHistory, Shown};
pub use builtin::{Builtin, builtins};
pub use error::Error;
pub use op::{Action, Op, Row, Stamp};
pub use plan::Plan;
pub use spec::{KeyFormat, MAX_COUNT, RandSpec, RandType, Setting, Spec};
pub use steady::{Length, Start, Steady};
pub use sysbench::sysbench_refusal;
pub use table::{RangeQuery, Statement, TableMix, TableWorkload};
pub use transfers::{BankEvent, Posting, Transfers};
pub use workload::Workload;
