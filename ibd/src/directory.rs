//! One page's directory, slot by slot.

use std::io::{Read, Seek};

use serde::Serialize;

use crate::layout::index;
use crate::page::Record;
use crate::tablespace::Allocation;
use crate::{Key, KeyType, PageNo, RecordType, Result, Tablespace};

/// An index page and its directory.
#[derive(Clone, Debug, Serialize)]
pub struct Directory {
    pub page: PageNo,
    /// The index that it belongs to, or belonged to if it is freed.
    pub index_id: u64,
    /// 0 for a leaf.
    pub level: usize,
    /// Its user records, delete-marked ones included.
    pub records: usize,
    /// The page is not in use: what it shows is left over.
    pub freed: bool,
    pub checksum_ok: bool,
    /// From the infimum's slot to the supremum's.
    pub slots: Vec<Slot>,
}

/// One entry of a directory.
#[derive(Clone, Debug, Serialize)]
pub struct Slot {
    /// Its position, from 0.
    pub slot: usize,
    /// Where in the page its record's origin is.
    pub offset: usize,
    #[serde(rename = "type")]
    pub record_type: RecordType,
    /// The records after the previous slot's, up to and including this one.
    pub owned: usize,
    /// A user record's key, if the key type is known.
    pub key: Option<Key>,
}

impl<S: Read + Seek> Tablespace<S> {
    /// `key_type` is that of the primary key. Another index's keys are decoded only if the file
    /// gives their type.
    pub fn directory(&mut self, number: PageNo, key_type: Option<KeyType>) -> Result<Directory> {
        let mut buffer = self.buffer();
        let page = self.read_index(number, &mut buffer)?;
        let declared = self.dictionary.index(page.index_id()).map(|index| index.column.key_type);
        let key_type = match declared {
            Some(declared) => declared,
            None if self.is_secondary(page.index_id()) => None,
            None => key_type,
        };
        let has_key =
            |record: Record| record.is_user() && !(record.is_minimum() && page.level() == 0);
        let slots = page.slots()?.into_iter().enumerate().map(|(slot, record)| Slot {
            slot,
            offset: record.origin,
            record_type: page.record_type(record),
            owned: record.owned(),
            key: key_type.filter(|_| has_key(record)).map(|key_type| page.key(record, key_type)),
        });
        Ok(Directory {
            page: number,
            index_id: page.index_id(),
            level: page.level(),
            records: page.field(index::N_RECS),
            freed: self.descriptors(number)?.allocation(number) == Allocation::Free,
            checksum_ok: self.is_sound(number, page.bytes),
            slots: slots.collect(),
        })
    }

    /// False if the clustered index's root is too damaged to say.
    fn is_secondary(&mut self, index_id: u64) -> bool {
        let mut buffer = self.buffer();
        let root = self.clustered_root().and_then(|root| self.read_index(root, &mut buffer));
        root.is_ok_and(|root| root.index_id() != index_id)
    }
}
