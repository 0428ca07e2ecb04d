//! Steps that more than one protocol takes in the same way.

mod allocator;
mod entries;
mod items;
mod latching;
#[cfg(test)]
mod orderings;
mod shrink;
mod tag;

pub(crate) use allocator::Allocator;
pub(crate) use entries::Entries;
pub(crate) use items::{BufferedWrite, Workspace, sort_newest};
pub use latching::scan_leaves;
pub(crate) use latching::{RootEntry, enter_root, move_right, pages_of_level};
pub(crate) use shrink::Pair;
pub use shrink::{Merge, Shrink, wants_merge};
pub(crate) use tag::Tag;
