//! The B+tree that holds the dictionary: one zlib-compressed document a row.

use std::collections::HashSet;
use std::io::{Read, Seek};

use crate::layout::{fil, get16, get32, page_type, record};
use crate::page::{IndexPage, Record};
use crate::{Error, PageNo, Result, Tablespace};

/// On page 0 the descriptors are followed by the encryption settings, the dictionary's version,
/// and then its root.
const ROOT_AFTER_DESCRIPTORS: usize = 115 + 4;

/// A row is a kind, an id, the system columns, two lengths and the document.
const KEY_BYTES: usize = 4 + 8;
const DOCUMENT: usize = KEY_BYTES + record::SYSTEM_COLUMN_BYTES + 4 + 4;
const KIND_TABLE: u32 = 1;

/// The document's length lies before the row's header: one byte, or two with these flags.
const TWO_BYTES: u8 = 0x80;
const OFF_PAGE: u8 = 0x40;
/// A document that continues off its page ends in a reference, with a page's number at this offset.
const REFERENCE_BYTES: usize = 20;
const REFERENCE_PAGE: usize = 4;

/// Each further page has the length of its part, the next page, and the part.
const PART_LENGTH: usize = fil::HEADER_BYTES;
const PART_NEXT: usize = PART_LENGTH + 4;
const PART: usize = PART_NEXT + 4;

/// Bounds memory. A table of a thousand columns needs under 1 MiB.
const MAX_COMPRESSED_BYTES: usize = 16 << 20;

/// The pages read so far. None belongs in two places, so a walk that repeats one is in a cycle.
type Visited = HashSet<PageNo>;

impl<S: Read + Seek> Tablespace<S> {
    /// Gives `visit` each table's document, with the leaf that holds its row.
    pub(super) fn each_table_document(
        &mut self,
        first_page: &[u8],
        mut visit: impl FnMut(&mut Self, PageNo, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let root_at = self.format.geometry.descriptors_end() + ROOT_AFTER_DESCRIPTORS;
        // An imported file may have the flag of a dictionary, and no tree.
        let mut next = PageNo::read(first_page, root_at).filter(|&root| root != PageNo(0));
        let mut visited = Visited::new();
        while let Some(number) = next {
            let bytes = self.read_once(number, page_type::DICTIONARY, &mut visited)?;
            let page = IndexPage::new(number, &bytes)?;
            let records = page.records()?;
            if page.level() > 0 {
                next = records.first().and_then(|&pointer| page.child(pointer, KEY_BYTES));
                continue;
            }
            for row in records {
                if !row.is_delete_marked() && get32(&bytes, row.origin) == KIND_TABLE {
                    let document = self.document(page, row, &mut visited)?;
                    visit(self, number, &document)?;
                }
            }
            next = page.next();
        }
        Ok(())
    }

    fn document(&mut self, page: IndexPage, row: Record, visited: &mut Visited) -> Result<Vec<u8>> {
        let too_long = |page| Error::damaged(page, "it holds a definition of an impossible length");
        let lengths = row.origin - record::HEADER_BYTES;
        let first = page.bytes[lengths - 1];
        let length = match first & TWO_BYTES {
            0 => usize::from(first),
            _ => {
                usize::from(first & !(TWO_BYTES | OFF_PAGE)) << 8
                    | usize::from(page.bytes[lengths - 2])
            }
        };
        let start = row.origin + DOCUMENT;
        let local = page.bytes.get(start..start + length).ok_or(too_long(page.number))?;
        if first & (TWO_BYTES | OFF_PAGE) != TWO_BYTES | OFF_PAGE {
            return Ok(local.to_vec());
        }

        let (prefix, reference) =
            local.split_last_chunk::<REFERENCE_BYTES>().ok_or(too_long(page.number))?;
        let mut document = prefix.to_vec();
        let mut next = PageNo::read(reference, REFERENCE_PAGE);
        while let Some(number) = next {
            let bytes = self.read_once(number, page_type::DICTIONARY_BLOB, visited)?;
            let part = bytes[PART..].get(..get32(&bytes, PART_LENGTH) as usize);
            let part = part.filter(|_| document.len() < MAX_COMPRESSED_BYTES);
            document.extend(part.ok_or(too_long(number))?);
            next = PageNo::read(&bytes, PART_NEXT);
        }
        Ok(document)
    }

    fn read_once(&mut self, number: PageNo, kind: usize, visited: &mut Visited) -> Result<Vec<u8>> {
        let bytes = self.read_new(number)?;
        if get16(&bytes, fil::TYPE) != kind || !visited.insert(number) {
            return Err(Error::damaged(number, "it is out of place in the dictionary"));
        }
        Ok(bytes)
    }
}
