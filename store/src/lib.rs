//! The page store that every protocol shares: frames and their guards, page layouts, the
//! split-point rule, mini-transactions, file space, the buffer pool, and the redo log with its recovery.
//!
//! A [`Store`] holds several trees. A protocol reaches one tree's pages through [`Pages`], reads
//! them under a guard, and changes them only through a [`PageX`] of an [`Mtr`].
//!
//! This crate is a part of `smo-bench`. Only what `smo-bench` re-exports is a supported API.

mod arena;
mod buffer;
mod bytes;
mod context;
mod durable;
mod error;
mod fill;
mod frames;
mod layout;
mod load;
mod mtr;
mod page;
mod pages;
mod shape;
mod space;
mod storage;
mod store;
mod types;

pub use arena::Arena;
pub use buffer::{BufferConfig, BufferPool, Cleaner, Reader};
pub use bytes::Bytes;
pub use context::Context;
pub use durable::{
    Activity, Checkpointer, Commit, DIRECT_ALIGN, Disk, Duty, FileId, Flusher, Folder, Footprint,
    Growth, Log, LogSettings, Lsn, NoDisk, Notifier, Recovery, Replay, SECTOR, Scratch, StoredTree,
    Writer,
};
pub use error::{Error, Result};
pub use fill::Fill;
pub use layout::{
    Cursor, Dense, Edit, InnoDb, Layout, LayoutKind, Limits, Purpose, Run, Search, Slot,
};
pub use mtr::{Committed, Mtr};
pub use page::{Cut, Fence, LeafTurn, Page, PageO, PageS, PageX, Split, SplitRule};
pub use pages::Pages;
pub use shape::Shape;
pub use space::{Epoch, Pool, Refill};
pub use storage::{PageDump, Storage};
pub use store::{Index, Store, StoreConfig};
pub use types::{IndexId, Key, Level, PageNo, Pointer, Record};
