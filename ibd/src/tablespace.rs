//! An open tablespace, read a page at a time.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use crate::dictionary::Dictionary;
use crate::geometry::Geometry;
use crate::identify::{Format, describe, holds_descriptors};
use crate::layout::{PageNo, fil, fsp, get16, get32, page_type, xdes};
use crate::page::IndexPage;
use crate::{Algorithm, Error, Result};

/// An uncompressed tablespace. Nothing here writes, and memory does not grow with the file.
#[derive(Debug)]
pub struct Tablespace<S = File> {
    source: S,
    pub(crate) format: Format,
    pub(crate) pages: u32,
    /// No page from here on has ever been used.
    pub(crate) free_limit: u32,
    pub(crate) dictionary: Dictionary,
}

impl Tablespace {
    pub fn open(path: &Path) -> Result<Self> {
        // Checked first, since opening a pipe would wait for its writer.
        if !std::fs::metadata(path)?.is_file() {
            return Err(Error::Foreign("it is a folder, a pipe or a device"));
        }
        Self::new(File::open(path)?)
    }
}

impl<S: Read + Seek> Tablespace<S> {
    /// Reads the first pages, and names what is wrong with a file of a kind that cannot be read.
    pub fn new(mut source: S) -> Result<Self> {
        let bytes = source.seek(SeekFrom::End(0))?;
        source.rewind()?;
        let mut start = Vec::new();
        source.by_ref().take(Geometry::SMALLEST_PAGE_BYTES as u64).read_to_end(&mut start)?;
        let format = Format::identify(&start)?;

        let page_bytes = format.geometry.page_bytes() as u64;
        let declared = u64::from(get32(&start, fsp::SIZE)) * page_bytes;
        let expected = declared.max(bytes.next_multiple_of(page_bytes));
        if bytes < expected {
            return Err(Error::Truncated { bytes, expected });
        }
        let pages = u32::try_from(bytes / page_bytes)
            .map_err(|_| Error::Foreign("it has more pages than InnoDB can number"))?;

        let dictionary = Dictionary::default();
        let mut space = Self { source, format, pages, free_limit: pages, dictionary };
        let first_page = space.read_new(PageNo(0))?;
        format.refuse_encrypted(&first_page)?;
        if space.is_sound(PageNo(0), &first_page) {
            space.free_limit = pages.min(get32(&first_page, fsp::FREE_LIMIT));
        }
        // MySQL's page compression shows only on the index pages themselves.
        for number in space.possible_roots() {
            format.refuse_transformed(&space.read_new(number)?)?;
        }
        if format.has_dictionary {
            space.dictionary = space.read_dictionary(&first_page)?;
        }
        Ok(space)
    }

    /// The size of the file.
    pub fn bytes(&self) -> u64 {
        self.format.geometry.file_offset(PageNo(self.pages))
    }

    /// Reads through a wrapper from now on, which may show progress or stop a survey.
    pub fn through<T>(self, wrap: impl FnOnce(S) -> T) -> Tablespace<T> {
        let Self { source, format, pages, free_limit, dictionary } = self;
        Tablespace { source: wrap(source), format, pages, free_limit, dictionary }
    }

    /// The clustered index's root is page 3, or page 4 if MySQL's dictionary came first.
    fn possible_roots(&self) -> impl Iterator<Item = PageNo> + use<S> {
        (3..self.pages.min(5)).map(PageNo)
    }

    pub(crate) fn clustered_root(&mut self) -> Result<PageNo> {
        if let Some(index) = self.dictionary.oldest_clustered() {
            return Ok(index.root);
        }
        for number in self.possible_roots() {
            if get16(&self.read_new(number)?, fil::TYPE) != page_type::DICTIONARY {
                return Ok(number);
            }
        }
        Err(Error::NoIndex)
    }

    pub(crate) fn buffer(&self) -> Vec<u8> {
        vec![0; self.format.geometry.page_bytes()]
    }

    pub(crate) fn read(&mut self, page: PageNo, buffer: &mut [u8]) -> Result<()> {
        if page.0 >= self.pages {
            return Err(Error::NoSuchPage { page, last: PageNo(self.pages - 1) });
        }
        self.source.seek(SeekFrom::Start(self.format.geometry.file_offset(page)))?;
        Ok(self.source.read_exact(buffer)?)
    }

    pub(crate) fn read_new(&mut self, page: PageNo) -> Result<Vec<u8>> {
        let mut buffer = self.buffer();
        self.read(page, &mut buffer)?;
        Ok(buffer)
    }

    pub(crate) fn read_index<'a>(
        &mut self,
        page: PageNo,
        buffer: &'a mut [u8],
    ) -> Result<IndexPage<'a>> {
        self.read(page, buffer)?;
        if !self.format.is_index_page(buffer) {
            return Err(Error::NotIndexPage { page, kind: describe(buffer) });
        }
        IndexPage::new(page, buffer)
    }

    /// Whether the page passes its checksum and lies where it says it does.
    pub(crate) fn is_sound(&self, number: PageNo, page: &[u8]) -> bool {
        self.passed_checksum(number, page).is_some()
    }

    /// The algorithm by which the page is sound.
    pub(crate) fn passed_checksum(&self, number: PageNo, page: &[u8]) -> Option<Algorithm> {
        self.format.checksum.passed_by(page).filter(|_| get32(page, fil::PAGE_NO) == number.0)
    }

    /// The extent descriptors that cover `page`.
    pub(crate) fn descriptors(&mut self, page: PageNo) -> Result<Descriptors> {
        let geometry = self.format.geometry;
        Ok(Descriptors { geometry, page: self.read_new(geometry.descriptor_page(page))? })
    }
}

/// A page of extent descriptors. A freed page keeps its old bytes, so only these tell it apart.
pub(crate) struct Descriptors {
    geometry: Geometry,
    page: Vec<u8>,
}

/// What the extent descriptors say of a page.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Allocation {
    InUse,
    Free,
    /// The descriptor page is too damaged to say.
    Unknown,
}

impl Descriptors {
    pub fn allocation(&self, page: PageNo) -> Allocation {
        if !holds_descriptors(&self.page) {
            return Allocation::Unknown;
        }
        let state = get32(&self.page, self.geometry.descriptor_offset(page) + xdes::STATE);
        let (byte, free) = self.geometry.free_bit(page);
        let in_use = state != xdes::STATE_UNUSED && self.page[byte] & free == 0;
        if in_use { Allocation::InUse } else { Allocation::Free }
    }
}
