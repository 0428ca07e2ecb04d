//! The SQL table that a tree becomes.

use std::fmt::Write;

use crate::geometry::Geometry;
use crate::layout::record;
use crate::{Checksum, Error, KeyType, Result};

/// The longest `BINARY` column. Such a column, if `NOT NULL`, adds nothing to a record's header.
const COLUMN_BYTES: usize = 255;
/// No record is longer, even on 64 KiB pages.
const MAX_RECORD_BYTES: usize = 16382;

/// The shape of a table's rows and pages, known to be one that a server accepts.
#[derive(Clone, Copy, Debug)]
pub struct Table {
    pub(super) geometry: Geometry,
    pub(super) checksum: Checksum,
    pub(super) key_bytes: usize,
    value_bytes: usize,
    pub(super) tag_bytes: usize,
}

impl Table {
    /// A key has 4 bytes, 8 bytes, or 8 and then zeros.
    pub fn new(page_bytes: usize, key_bytes: usize, value_bytes: usize) -> Result<Self> {
        let refuse = |why: String| Err(Error::Unimportable(why));
        let Some(geometry) = Geometry::new(page_bytes) else {
            return refuse(format!("pages have 4, 8, 16, 32 or 64 KiB, not {page_bytes} bytes"));
        };
        let max_key = (page_bytes * 3 / 16).min(3072);
        if key_bytes != 4 && !(8..=max_key).contains(&key_bytes) {
            return refuse(format!(
                "on these pages a key has 4 bytes or 8 to {max_key}, not {key_bytes}"
            ));
        }
        let max_row = (geometry.usable_bytes() / 2 - 1).min(MAX_RECORD_BYTES);
        let max_value = max_row - (record::HEADER_BYTES + key_bytes + record::SYSTEM_COLUMN_BYTES);
        if value_bytes > max_value {
            return refuse(format!(
                "with these pages and keys a value has at most {max_value} bytes, not {value_bytes}"
            ));
        }
        Ok(Self { geometry, checksum: Checksum::default(), key_bytes, value_bytes, tag_bytes: 0 })
    }

    /// Sets the kind of checksum; the default is [`Checksum::Crc32`].
    pub fn with_checksum(self, checksum: Checksum) -> Self {
        Self { checksum, ..self }
    }

    /// In the source pages a tag of this many bytes comes before each value. It is left out.
    pub fn with_tag(self, tag_bytes: usize) -> Self {
        Self { tag_bytes, ..self }
    }

    /// The type of the key's first column.
    pub fn key_type(&self) -> KeyType {
        if self.key_bytes == 4 { KeyType::IntUnsigned } else { KeyType::BigintUnsigned }
    }

    /// The size of an exported record on `level`, with its header.
    pub(super) fn record_bytes(&self, level: usize) -> usize {
        let after_key = match level {
            0 => record::SYSTEM_COLUMN_BYTES + self.value_bytes,
            _ => record::CHILD_BYTES,
        };
        record::HEADER_BYTES + self.key_bytes + after_key
    }

    pub(super) fn columns(&self) -> String {
        let integer = if self.key_bytes == 4 { "INT" } else { "BIGINT" };
        let mut columns = format!("k {integer} UNSIGNED NOT NULL");
        let mut primary_key = "k".to_owned();
        let padding = binary_columns("pad", self.key_bytes - self.key_type().bytes());
        for (name, _) in &padding {
            _ = write!(primary_key, ", {name}");
        }
        for (name, bytes) in padding.iter().chain(&binary_columns("v", self.value_bytes)) {
            _ = write!(columns, ", {name} BINARY({bytes}) NOT NULL DEFAULT ''");
        }
        format!("{columns}, PRIMARY KEY ({primary_key})")
    }
}

/// The names and sizes of the columns that hold `bytes`: `v`, `v2`, `v3` and so on.
fn binary_columns(name: &str, bytes: usize) -> Vec<(String, usize)> {
    (0..bytes.div_ceil(COLUMN_BYTES))
        .map(|n| {
            let name = if n == 0 { name.to_owned() } else { format!("{name}{}", n + 1) };
            (name, COLUMN_BYTES.min(bytes - n * COLUMN_BYTES))
        })
        .collect()
}
