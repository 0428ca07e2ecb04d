//! The fields that mark an exported file as ours, until an import replaces them with the server's
//! own values.

use crate::KeyType;

/// "SMO" in ASCII.
pub(super) const SPACE_ID: u32 = 0x0053_4d4f;
/// Stands for the version of the export.
pub(super) const LSN: u64 = 1;

/// Records the key's type, which a tablespace does not otherwise hold.
pub(super) fn index_id(key_type: KeyType) -> u64 {
    key_type.bytes() as u64
}
