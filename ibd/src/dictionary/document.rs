//! The few fields that we need of a table's JSON document.

use std::io::{BufReader, Read};

use flate2::read::ZlibDecoder;
use serde::Deserialize;

use super::{FirstColumn, Index, ROW_ID};
use crate::{KeyType, Order, PageNo};

/// Bounds the work that a small, highly compressed document can cause.
const MAX_JSON_BYTES: u64 = 64 << 20;
/// A value of [`Element::order`].
const DESCENDING: u8 = 3;

#[derive(Deserialize)]
struct Document {
    dd_object: Table,
}

#[derive(Deserialize)]
struct Table {
    name: String,
    columns: Vec<Column>,
    /// The clustered one first.
    indexes: Vec<TableIndex>,
    #[serde(default)]
    partitions: Vec<Partition>,
}

#[derive(Deserialize)]
struct Column {
    name: String,
    #[serde(rename = "type")]
    type_code: u8,
    is_nullable: bool,
    is_unsigned: bool,
    #[serde(default)]
    column_type_utf8: String,
}

#[derive(Deserialize)]
struct TableIndex {
    name: String,
    se_private_data: String,
    elements: Vec<Element>,
}

#[derive(Deserialize)]
struct Element {
    order: u8,
    /// A position in [`Table::columns`].
    column_opx: usize,
}

#[derive(Deserialize)]
struct Partition {
    #[serde(default)]
    indexes: Vec<PartitionIndex>,
    #[serde(default)]
    subpartitions: Vec<Partition>,
}

#[derive(Deserialize)]
struct PartitionIndex {
    se_private_data: String,
    /// A position in [`Table::indexes`].
    index_opx: usize,
}

/// Every tree that the document defines, in this file or another. `None` if it cannot be parsed.
pub(super) fn indexes(compressed: &[u8]) -> Option<Vec<Index>> {
    let json = BufReader::new(ZlibDecoder::new(compressed).take(MAX_JSON_BYTES));
    let table = serde_json::from_reader::<_, Document>(json).ok()?.dd_object;
    let whole = table.indexes.iter().map(|index| &index.se_private_data).enumerate();
    let partitioned = (table.partitions.iter())
        .flat_map(|partition| partition.subpartitions.iter().chain([partition]))
        .flat_map(|partition| &partition.indexes)
        .map(|index| (index.index_opx, &index.se_private_data));
    let trees = whole.chain(partitioned);
    Some(trees.filter_map(|(position, properties)| table.index(position, properties)).collect())
}

impl Table {
    /// `properties` reads `id=171;root=4;...`. An index with no tree, as FULLTEXT is, gives `None`.
    fn index(&self, position: usize, properties: &str) -> Option<Index> {
        let property = |name: &str| properties.split(';').find_map(|it| it.strip_prefix(name));
        let index = self.indexes.get(position)?;
        let element = index.elements.first()?;
        let column = self.columns.get(element.column_opx)?;
        Some(Index {
            id: property("id=")?.parse().ok()?,
            root: PageNo(property("root=")?.parse().ok()?),
            name: index.name.clone(),
            table: self.name.clone(),
            clustered: position == 0,
            column: FirstColumn {
                name: column.name.clone(),
                sql_type: column.column_type_utf8.clone(),
                key_type: column.key_type(),
                order: if element.order == DESCENDING {
                    Order::Descending
                } else {
                    Order::Ascending
                },
            },
        })
    }
}

impl Column {
    fn key_type(&self) -> Option<KeyType> {
        let signed = match self.type_code {
            // The row id is declared as a MEDIUMINT, but takes six bytes.
            _ if self.is_nullable || self.name == ROW_ID => return None,
            2 => KeyType::Tinyint,
            3 => KeyType::Smallint,
            4 => KeyType::Int,
            9 => KeyType::Bigint,
            10 => KeyType::Mediumint,
            _ => return None,
        };
        KeyType::of_width(signed.bytes()).find(|it| it.is_signed() != self.is_unsigned)
    }
}
