//! Writes a tree of COMPACT pages as a tablespace that MySQL or MariaDB imports.
//!
//! The source pages are InnoDB's but for what a B-link tree adds and allows: a high key as a
//! page's last record, empty leaves, and pointers whose key is below their child's first key.
//! [`selection`] decides which pages and pointers stay, [`space`] gives them new numbers and writes
//! the pages that account for them, and [`convert`] turns each into a page that a server accepts.

mod convert;
mod marks;
mod script;
mod selection;
mod space;
mod table;

use std::io::{Read, Seek, SeekFrom, Write};

use self::marks::{LSN, SPACE_ID, index_id};
pub use self::script::SCRIPT_HEADING;
use self::selection::Selection;
use self::space::Space;
pub use self::table::Table;
use crate::layout::{PageNo, fil, get32, get64, index, put16, put32, put64};
use crate::{Error, KeyType, Result, Tablespace};

/// What [`export`] wrote.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exported {
    pub rows: u64,
    pub index_pages: u64,
    /// Leaves left out because they hold no row, which InnoDB allows of the root alone.
    pub empty_leaves: u64,
    pub bytes: u64,
}

/// Writes the tree under `root` to `out`, which must be empty. `read_page` copies a page of the
/// tree into a buffer of the table's page size. The tree must be at rest, with every split posted.
///
/// In a source page, bit 0 of `PAGE_DIRECTION`'s high byte says that the last record is a high
/// key, shaped like a node pointer. Keys are unsigned, and the system columns are zero.
pub fn export(
    table: &Table,
    root: PageNo,
    mut read_page: impl FnMut(PageNo, &mut [u8]),
    out: &mut (impl Write + Seek),
) -> Result<Exported> {
    let selection = Selection::of(table, root, &mut read_page)?;
    let space = Space::allocate(table, &selection)?;
    let mut write = |number: PageNo, page_type: usize, page: &mut [u8]| {
        put32(page, fil::PAGE_NO, number.0);
        put64(page, fil::LSN, LSN);
        put16(page, fil::TYPE, page_type);
        put64(page, fil::FLUSH_LSN, 0);
        put32(page, fil::SPACE_ID, SPACE_ID);
        table.checksum.seal(page);
        out.seek(SeekFrom::Start(table.geometry.file_offset(number)))?;
        out.write_all(page).map_err(Error::from)
    };
    space.write_accounts(&mut write)?;
    convert::write_index(table, &selection, &space, &mut read_page, &mut write)?;

    // Unused pages are zero, and the last extent is whole.
    let bytes = table.geometry.file_offset(PageNo(space.pages()));
    if out.seek(SeekFrom::End(0))? < bytes {
        out.seek(SeekFrom::Start(bytes - 1))?;
        out.write_all(&[0])?;
    }
    out.flush()?;
    Ok(Exported {
        rows: selection.rows,
        index_pages: selection.levels.iter().map(|level| level.len() as u64).sum(),
        empty_leaves: selection.empty_leaves,
        bytes,
    })
}

impl<S: Read + Seek> Tablespace<S> {
    /// The key type of a file that [`export`] wrote. `None` for any other file, and for one that a
    /// server has imported in place.
    pub fn exported_key_type(&mut self) -> Option<KeyType> {
        let mut root = self.buffer();
        self.read(space::ROOT, &mut root).ok()?;
        let marks = (get32(&root, fil::SPACE_ID), get64(&root, fil::LSN), get64(&root, index::ID));
        let mut key_types = [KeyType::IntUnsigned, KeyType::BigintUnsigned].into_iter();
        key_types.find(|&key_type| marks == (SPACE_ID, LSN, index_id(key_type)))
    }
}
