//! The definitions of a file's tables, which MySQL 8 and later keep in it as "SDI".
//!
//! [`tree`] reads the compressed documents, and [`document`] picks out the indexes. Everything
//! else works without them, so an unreadable dictionary is a warning.

mod document;
mod tree;

use std::collections::BTreeMap;
use std::io::{Read, Seek};

use crate::key::Sorting;
use crate::tablespace::Allocation;
use crate::{Error, KeyType, Order, PageNo, Result, Tablespace};

/// The column that InnoDB adds as the key of a table that has none.
const ROW_ID: &str = "DB_ROW_ID";

/// Empty for a file that has none.
#[derive(Debug, Default)]
pub(crate) struct Dictionary {
    /// By id, and so in the order of their creation.
    indexes: BTreeMap<u64, Index>,
    /// Why it could not be read.
    fault: Option<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Index {
    id: u64,
    pub root: PageNo,
    pub name: String,
    pub table: String,
    pub clustered: bool,
    pub column: FirstColumn,
}

/// The column by which an index sorts first.
#[derive(Clone, Debug)]
pub(crate) struct FirstColumn {
    name: String,
    sql_type: String,
    /// `None` unless every record starts with an integer, which a null does not.
    pub key_type: Option<KeyType>,
    order: Order,
}

impl Index {
    pub fn sorting(&self) -> Result<Sorting> {
        let FirstColumn { name, sql_type, key_type, order } = &self.column;
        let why = match *key_type {
            Some(key_type) => return Ok(Sorting { key_type, order: *order }),
            None if name == ROW_ID => "the table has no primary key".to_owned(),
            None => format!("the primary key starts with {name:?}, of type {sql_type:?}"),
        };
        Err(Error::NoIntegerKey(why))
    }
}

impl Dictionary {
    pub fn index(&self, id: u64) -> Option<&Index> {
        self.indexes.get(&id)
    }

    pub fn oldest_clustered(&self) -> Option<&Index> {
        self.indexes.values().find(|index| index.clustered)
    }

    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if let Some(fault) = &self.fault {
            warnings.push(format!(
                "the table's definition cannot be read ({fault}), so indexes have no names and \
                 keys need --key"
            ));
        }
        let mut clustered = self.indexes.values().filter(|index| index.clustered);
        if let (Some(oldest), Some(_)) = (clustered.next(), clustered.next()) {
            warnings.push(format!(
                "the tablespace holds several tables; a search and the range of keys are those of \
                 the oldest, {:?}",
                oldest.table
            ));
        }
        warnings
    }
}

impl<S: Read + Seek> Tablespace<S> {
    pub(crate) fn read_dictionary(&mut self, first_page: &[u8]) -> Result<Dictionary> {
        let mut indexes = BTreeMap::new();
        let read = self.each_table_document(first_page, |space, page, compressed| {
            let declared = document::indexes(compressed)
                .ok_or(Error::damaged(page, "it holds a definition that cannot be parsed"))?;
            let here = declared.into_iter().filter(|index| space.has_root_of(index));
            indexes.extend(here.map(|index| (index.id, index)));
            Ok(())
        });
        match read {
            Ok(()) => Ok(Dictionary { indexes, fault: None }),
            Err(error @ Error::Io(_)) => Err(error),
            Err(fault) => {
                Ok(Dictionary { fault: Some(fault.to_string()), ..Dictionary::default() })
            }
        }
    }

    /// A partition's file also defines the indexes of the other partitions.
    fn has_root_of(&mut self, index: &Index) -> bool {
        let mut buffer = self.buffer();
        self.read_index(index.root, &mut buffer).is_ok_and(|root| root.index_id() == index.id)
            && (self.descriptors(index.root))
                .is_ok_and(|descriptors| descriptors.allocation(index.root) != Allocation::Free)
    }
}
