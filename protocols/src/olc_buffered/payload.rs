//! A row as it lies in the tree: the tag of the write that left it, and then its value.
//!
//! A loaded row has the oldest tag. A row with a delete's tag is a tombstone.

use crate::common::Tag;

pub(super) const TAG_SIZE: usize = size_of::<u64>();

pub(super) fn tag_of(payload: &[u8]) -> Tag {
    let bytes = payload.first_chunk().expect("every payload starts with a tag");
    Tag::from_bits(u64::from_be_bytes(*bytes))
}

pub(super) fn set_tag(payload: &mut [u8], tag: Tag) {
    payload[..TAG_SIZE].copy_from_slice(&tag.bits().to_be_bytes());
}
