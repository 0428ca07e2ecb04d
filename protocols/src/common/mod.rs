//! Steps that more than one protocol takes in the same way.

mod entries;
mod items;
mod latching;
mod optimistic;
#[cfg(test)]
mod orderings;
mod packing;
mod scan;
mod shrink;
mod supply;
mod tag;

pub(crate) use entries::Entries;
pub(crate) use items::{
    BufferedWrite, Workspace, sort_nearly_sorted, sort_newest, sort_newest_noting,
};
pub use latching::scan_leaves;
pub(crate) use latching::{RootEntry, enter_root, move_right, pages_of_level};
pub(crate) use optimistic::{read_guess, until_valid};
pub(crate) use packing::{load_bytes, store_bytes};
pub(crate) use scan::Scan;
pub(crate) use shrink::Pair;
pub use shrink::{Merge, Shrink, wants_merge};
pub(crate) use supply::{ALLOCATOR_OFF, ALLOCATOR_ON, EmptyPool, Supplied};
pub(crate) use tag::Tag;
