//! Keeping a store on disk: the redo log, checkpoints of the data file, and recovery.
//!
//! ```text
//! mtr ──group──► buffer ──writer──► redo-N.smo ─────────────────┐
//!  └──changes──► frames ──checkpointer──► doublewrite ► data ───┴──► recovery
//! ```
//!
//! A flusher syncs for the writer, and a notifier wakes the committers that sleep.
//!
//! Three rules make any crash recoverable, given that a disk writes each 512-byte sector whole:
//! - A group takes its place in the log while its mtr holds every page that it changed. So any
//!   prefix of the log gives a tree that the protocol really passed through.
//! - A page goes to disk only after the log is durable up to that page's last change.
//! - A page is overwritten only while a durable copy of the new version lies elsewhere.
//!
//! Allocation is not logged. A page is in use if a tree reaches it, and is otherwise free.

mod batch;
mod buffer;
mod checkpoint;
mod create;
mod direct;
mod disk;
mod duty;
mod flusher;
mod folder;
mod format;
mod growth;
mod log;
mod lsn;
mod notifier;
mod recovery;
mod scratch;
mod settings;
mod state;
mod writer;

pub(crate) use batch::Batch;
pub use checkpoint::Checkpointer;
pub use disk::{DIRECT_ALIGN, Disk, FileId, NoDisk, SECTOR};
pub use duty::Duty;
pub use flusher::Flusher;
pub use folder::Folder;
pub(crate) use format::Group;
pub use format::StoredTree;
pub(crate) use format::image::{Image, is_formatted};
pub use log::Log;
pub use lsn::Lsn;
pub use notifier::Notifier;
pub use recovery::{Footprint, Recovery, Replay};
pub use scratch::Scratch;
pub use settings::{Commit, Growth, LogSettings};
pub use state::Activity;
pub use writer::Writer;
