//! What kind of file this is, told from its first page.

use crate::geometry::Geometry;
use crate::layout::{fil, fsp, get16, get32, page_type, xdes};
use crate::row_format::RowFormat;
use crate::{Checksum, Error, Result};

const ARCHIVES: [(&[u8], &str); 6] = [
    (b"\x1f\x8b\x08", "gzip"),
    (b"\x28\xb5\x2f\xfd", "zstd"),
    (b"\xfd7zXZ", "xz"),
    (b"BZh", "bzip2"),
    (b"PK\x03\x04", "zip"),
    (b"\x04\x22\x4d\x18", "lz4"),
];

/// Starts MariaDB's encryption settings on page 0. The byte after it is 0 for `ENCRYPTED=NO`.
const ENCRYPTION_MAGIC: &[u8] = b"s\x0e\x0cREt";

/// The space flags of MySQL, which MariaDB uses with `crc32`.
mod flag {
    pub const DYNAMIC: u32 = 0x21;
    pub const ZIP_SIZE: u32 = 0xf << 1;
    pub const PAGE_SIZE_SHIFT: u32 = 6;
    pub const SHARED: u32 = 1 << 11;
    pub const ENCRYPTED: u32 = 1 << 13;
    pub const DICTIONARY: u32 = 1 << 14;
    pub const PAGE_COMPRESSED: u32 = 1 << 16;
}

/// MariaDB's space flags with `full_crc32`. The page size is in the lowest four bits.
mod full_flag {
    pub const MARKER: u32 = 1 << 4;
    pub const COMPRESSION: u32 = 7 << 5;
}

/// What the space flags say of a tablespace that can be read.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Format {
    pub geometry: Geometry,
    pub checksum: Checksum,
    /// MySQL 8 and later keep the table's definition in a tree of its own.
    pub has_dictionary: bool,
    /// A general tablespace, which may hold several tables.
    pub shared: bool,
    /// MySQL 5.0 sets the type of few pages but index pages. The others have zero there, or
    /// whatever their buffer last held.
    untyped: bool,
}

impl Format {
    /// Identifies a file from its first 4 KiB, or from all of it if it is shorter.
    pub fn identify(start: &[u8]) -> Result<Self> {
        if start.is_empty() {
            return Err(Error::Foreign("the file is empty, or truncated to nothing"));
        }
        if start.len() < fsp::FLAGS + 4 || !is_space_header(start) {
            return Err(match ARCHIVES.iter().find(|(magic, _)| start.starts_with(magic)) {
                Some((_, name)) => Error::Archive(name),
                None if start.len() < fsp::FLAGS + 4 => {
                    Error::Foreign("it is shorter than a header, so foreign or truncated")
                }
                None => Error::Foreign("it starts with a foreign page, not a space header"),
            });
        }
        if get32(start, fsp::SPACE_ID) == 0 {
            return Err(Error::System);
        }
        let untyped = get16(start, fil::TYPE) != page_type::SPACE_HEADER;
        Ok(Self { untyped, ..Self::from_flags(get32(start, fsp::FLAGS))? })
    }

    fn from_flags(flags: u32) -> Result<Self> {
        let full_crc32 = flags & full_flag::MARKER != 0;
        let has = |flag: u32| !full_crc32 && flags & flag != 0;
        if has(flag::ZIP_SIZE) {
            return Err(Error::Compressed("ROW_FORMAT=COMPRESSED"));
        }
        if has(flag::PAGE_COMPRESSED) || (full_crc32 && flags & full_flag::COMPRESSION != 0) {
            return Err(Error::Compressed("PAGE_COMPRESSED=1"));
        }
        if has(flag::ENCRYPTED) {
            return Err(Error::Encrypted);
        }
        let size_field = if full_crc32 { flags } else { flags >> flag::PAGE_SIZE_SHIFT };
        let page_bytes = match size_field & 0xf {
            0 => Geometry::DEFAULT_PAGE_BYTES,
            shift => 512 << shift,
        };
        Ok(Self {
            geometry: Geometry::new(page_bytes)
                .ok_or(Error::Foreign("its header gives a page size outside 4 to 64 KiB"))?,
            checksum: if full_crc32 { Checksum::FullCrc32 } else { Checksum::Crc32 },
            has_dictionary: has(flag::DICTIONARY),
            shared: has(flag::SHARED),
            untyped: false,
        })
    }

    /// The space flags of a plain DYNAMIC table.
    pub fn flags(geometry: Geometry, checksum: Checksum) -> u32 {
        let shift = (geometry.page_bytes() / 512).ilog2();
        match checksum {
            Checksum::FullCrc32 => full_flag::MARKER | shift,
            _ if geometry.page_bytes() == Geometry::DEFAULT_PAGE_BYTES => flag::DYNAMIC,
            _ => flag::DYNAMIC | shift << flag::PAGE_SIZE_SHIFT,
        }
    }

    /// MariaDB marks encryption after page 0's descriptors, not in the flags.
    pub fn refuse_encrypted(self, first_page: &[u8]) -> Result<()> {
        let settings = &first_page[self.geometry.descriptors_end() + fil::HEADER_BYTES..];
        match settings.strip_prefix(ENCRYPTION_MAGIC) {
            Some([scheme, ..]) if *scheme != 0 => Err(Error::Encrypted),
            _ => Ok(()),
        }
    }

    /// MySQL marks transparent compression on each page, not in the flags.
    pub fn refuse_transformed(self, page: &[u8]) -> Result<()> {
        match get16(page, fil::TYPE) {
            _ if self.untyped || self.checksum != Checksum::Crc32 => Ok(()),
            page_type::MYSQL_COMPRESSED => Err(Error::Compressed("COMPRESSION=zlib or lz4")),
            kind if page_type::MYSQL_ENCRYPTED.contains(&kind) => Err(Error::Encrypted),
            _ => Ok(()),
        }
    }

    /// Whether the page is of a type that belongs to one of the table's indexes.
    pub fn is_index_page(self, page: &[u8]) -> bool {
        match get16(page, fil::TYPE) {
            page_type::INDEX if self.untyped => {
                page[RowFormat::of(page).infimum()..].starts_with(b"infimum")
            }
            _ if self.untyped => false,
            page_type::INDEX | page_type::RTREE => true,
            page_type::INSTANT_ROOT => !self.has_dictionary,
            _ => false,
        }
    }
}

fn is_space_header(page: &[u8]) -> bool {
    get32(page, fil::PAGE_NO) == 0
        && holds_descriptors(page)
        && get32(page, fil::SPACE_ID) == get32(page, fsp::SPACE_ID)
}

/// A page of descriptors with no type is known by its first extent, which is always one of
/// fragments since the page itself lies in it.
pub(crate) fn holds_descriptors(page: &[u8]) -> bool {
    let state = fsp::DESCRIPTORS + xdes::STATE;
    let state = (page.len() >= state + 4).then(|| get32(page, state));
    matches!(get16(page, fil::TYPE), page_type::SPACE_HEADER | page_type::DESCRIPTORS)
        || matches!(state, Some(xdes::STATE_FRAGMENTS | xdes::STATE_FULL_FRAGMENTS))
}

/// What a page that belongs to no index is, to follow "page N is".
pub(crate) fn describe(page: &[u8]) -> &'static str {
    match get16(page, fil::TYPE) {
        page_type::ALLOCATED => "unused or untyped",
        page_type::INODE => "a page of segment inodes",
        page_type::IBUF_BITMAP => "a change buffer bitmap",
        page_type::SPACE_HEADER => "the space header",
        page_type::DESCRIPTORS => "a page of extent descriptors",
        page_type::DICTIONARY | page_type::DICTIONARY_BLOB => "part of MySQL's dictionary (SDI)",
        kind if kind == page_type::BLOB || page_type::MYSQL_LOB.contains(&kind) => "part of a BLOB",
        _ => "of an unknown type",
    }
}
