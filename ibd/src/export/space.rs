//! New page numbers, and the pages that account for them: descriptors, bitmaps and inodes.
//!
//! An index has two segments, one for its leaves and one for the rest. A segment's first pages are
//! fragments, taken singly from extent 0; after those it owns whole extents. An extent that starts
//! with a descriptor page can hold only fragments, and is left otherwise free.

use super::marks::SPACE_ID;
use super::selection::Selection;
use super::table::Table;
use crate::geometry::Geometry;
use crate::identify::Format;
use crate::layout::{PageNo, fil, fsp, index, page_type, put16, put32, put64, xdes};
use crate::{Error, Result};

const INODE_PAGE: PageNo = PageNo(2);
pub(super) const ROOT: PageNo = PageNo(3);

/// A segment's inode, from its start.
mod inode {
    pub const FIRST: usize = 50;
    pub const SEGMENT_ID: usize = 0;
    pub const USED_IN_PARTLY_FULL: usize = 8;
    pub const FREE_EXTENTS: usize = 12;
    pub const PARTLY_FULL_EXTENTS: usize = 28;
    pub const FULL_EXTENTS: usize = 44;
    pub const MAGIC: usize = 60;
    pub const FRAGMENTS: usize = 64;

    pub const MAGIC_VALUE: u32 = 97_937_874;
}

/// The discriminant is the segment's id.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Segment {
    Inner = 1,
    Leaf = 2,
}

/// An extent whose first `used` pages are in use.
#[derive(Clone, Copy)]
struct Extent {
    /// `None` for an extent of fragments.
    owner: Option<Segment>,
    used: u32,
}

/// A list node's place in the file.
type Address = (PageNo, usize);

pub(super) struct Space {
    geometry: Geometry,
    flags: u32,
    extents: Vec<Extent>,
    fragments: Vec<(Segment, PageNo)>,
    /// The new number of each page of the selection.
    numbers: Vec<Vec<PageNo>>,
}

impl Space {
    pub fn allocate(table: &Table, selection: &Selection) -> Result<Self> {
        if selection.levels.iter().map(Vec::len).sum::<usize>() > (u32::MAX / 2) as usize {
            return Err(Error::Unimportable("it has too many pages".to_owned()));
        }
        let mut space = Self {
            geometry: table.geometry,
            flags: Format::flags(table.geometry, table.checksum),
            extents: vec![Extent { owner: None, used: ROOT.0 }],
            fragments: Vec::new(),
            numbers: vec![Vec::new(); selection.levels.len()],
        };
        // The root comes first, and is in the inner segment even if it is a leaf.
        for (level, nodes) in selection.levels.iter().enumerate().rev() {
            let is_leaf = level == 0 && selection.levels.len() > 1;
            let segment = if is_leaf { Segment::Leaf } else { Segment::Inner };
            space.numbers[level] = nodes.iter().map(|_| space.take_page(segment)).collect();
        }
        Ok(space)
    }

    pub fn numbers(&self, level: usize) -> &[PageNo] {
        &self.numbers[level]
    }

    pub fn pages(&self) -> u32 {
        self.first_page(self.extents.len()).0
    }

    fn first_page(&self, extent: usize) -> PageNo {
        PageNo(extent as u32 * self.geometry.extent_pages())
    }

    fn fragment_slots(&self) -> usize {
        self.geometry.extent_pages() as usize / 2
    }

    fn fragments_of(&self, segment: Segment) -> impl Iterator<Item = PageNo> {
        self.fragments.iter().filter(move |(owner, _)| *owner == segment).map(|&(_, page)| page)
    }

    fn take_page(&mut self, segment: Segment) -> PageNo {
        let extent_pages = self.geometry.extent_pages();
        let last = self.extents[self.extents.len() - 1];
        if last.owner != Some(segment) || last.used == extent_pages {
            // Extent 0 keeps a page free, so that no fragment extent is full.
            let has_slot = self.fragments_of(segment).count() < self.fragment_slots();
            if has_slot && self.extents[0].used + 1 < extent_pages {
                let page = self.take_from(0);
                self.fragments.push((segment, page));
                return page;
            }
            if self.pages().is_multiple_of(self.geometry.described_pages()) {
                self.extents.push(Extent { owner: None, used: 2 });
            }
            self.extents.push(Extent { owner: Some(segment), used: 0 });
        }
        self.take_from(self.extents.len() - 1)
    }

    fn take_from(&mut self, extent: usize) -> PageNo {
        self.extents[extent].used += 1;
        PageNo(self.first_page(extent).0 + self.extents[extent].used - 1)
    }

    fn inode_offset(&self, segment: Segment) -> usize {
        inode::FIRST + (segment as usize - 1) * (inode::FRAGMENTS + 4 * self.fragment_slots())
    }

    /// Points the root at its two inodes.
    pub fn write_segment_headers(&self, root: &mut [u8]) {
        for (at, segment) in
            [(index::LEAF_SEGMENT, Segment::Leaf), (index::INNER_SEGMENT, Segment::Inner)]
        {
            put32(root, at, SPACE_ID);
            put_address(root, at + 4, Some((INODE_PAGE, self.inode_offset(segment))));
        }
    }

    /// Writes every page that is not an index page.
    pub fn write_accounts(
        &self,
        write: &mut impl FnMut(PageNo, usize, &mut [u8]) -> Result<()>,
    ) -> Result<()> {
        let described = self.geometry.described_pages();
        let mut accounts = Accounts {
            space: self,
            descriptors: vec![self.blank(); self.pages().div_ceil(described) as usize],
        };
        let mut inodes = self.blank();
        put_node(&mut inodes, fil::HEADER_BYTES, None, None);
        for segment in [Segment::Inner, Segment::Leaf] {
            accounts.write_inode(&mut inodes[self.inode_offset(segment)..], segment);
        }
        accounts.write_space_header();

        write(INODE_PAGE, page_type::INODE, &mut inodes)?;
        for (first, page) in (0..).step_by(described as usize).zip(&mut accounts.descriptors) {
            let kind = if first == 0 { page_type::SPACE_HEADER } else { page_type::DESCRIPTORS };
            write(PageNo(first), kind, page)?;
            write(PageNo(first + 1), page_type::IBUF_BITMAP, &mut self.blank())?;
        }
        Ok(())
    }

    fn blank(&self) -> Vec<u8> {
        vec![0; self.geometry.page_bytes()]
    }
}

/// The descriptor pages, while they are filled in.
struct Accounts<'a> {
    space: &'a Space,
    descriptors: Vec<Vec<u8>>,
}

impl Accounts<'_> {
    fn write_space_header(&mut self) {
        let (fragment_extents, used) = self.list(|extent| extent.owner.is_none());
        let page = &mut self.descriptors[0];
        put32(page, fsp::SPACE_ID, SPACE_ID);
        put32(page, fsp::SIZE, self.space.pages());
        put32(page, fsp::FREE_LIMIT, self.space.pages());
        put32(page, fsp::FLAGS, self.space.flags);
        put32(page, fsp::FRAGMENT_PAGES_USED, used);
        put_list(page, fsp::FREE_EXTENTS, &[]);
        put_list(page, fsp::FRAGMENT_EXTENTS, &fragment_extents);
        put_list(page, fsp::FULL_FRAGMENT_EXTENTS, &[]);
        put64(page, fsp::NEXT_SEGMENT_ID, Segment::Leaf as u64 + 1);
        put_list(page, fsp::FULL_INODE_PAGES, &[]);
        put_list(page, fsp::FREE_INODE_PAGES, &[(INODE_PAGE, fil::HEADER_BYTES)]);
    }

    fn write_inode(&mut self, bytes: &mut [u8], segment: Segment) {
        let owner = Some(segment);
        let whole = self.space.geometry.extent_pages();
        let (partly_full, used) = self.list(|extent| extent.owner == owner && extent.used < whole);
        let (full, _) = self.list(|extent| extent.owner == owner && extent.used == whole);
        put64(bytes, inode::SEGMENT_ID, segment as u64);
        put32(bytes, inode::USED_IN_PARTLY_FULL, used);
        put_list(bytes, inode::FREE_EXTENTS, &[]);
        put_list(bytes, inode::PARTLY_FULL_EXTENTS, &partly_full);
        put_list(bytes, inode::FULL_EXTENTS, &full);
        put32(bytes, inode::MAGIC, inode::MAGIC_VALUE);
        let mut fragments = self.space.fragments_of(segment);
        for slot in 0..self.space.fragment_slots() {
            PageNo::write(fragments.next(), bytes, inode::FRAGMENTS + 4 * slot);
        }
    }

    /// Describes the extents that are `on_list` and links them. Returns their nodes, and how many
    /// of their pages are in use.
    fn list(&mut self, on_list: impl Fn(&Extent) -> bool) -> (Vec<Address>, u32) {
        let space = self.space;
        let geometry = space.geometry;
        let extents: Vec<(PageNo, &Extent)> = (space.extents.iter().enumerate())
            .filter(|(_, extent)| on_list(extent))
            .map(|(n, extent)| (space.first_page(n), extent))
            .collect();
        let node = |first| {
            (geometry.descriptor_page(first), geometry.descriptor_offset(first) + xdes::NODE)
        };
        let nodes: Vec<Address> = extents.iter().map(|&(first, _)| node(first)).collect();
        for (n, &(first, extent)) in extents.iter().enumerate() {
            let page = &mut self.descriptors[(first.0 / geometry.described_pages()) as usize];
            let at = geometry.descriptor_offset(first);
            let state = extent.owner.map_or(xdes::STATE_FRAGMENTS, |_| xdes::STATE_SEGMENT);
            put64(page, at + xdes::SEGMENT_ID, extent.owner.map_or(0, |owner| owner as u64));
            let prev = n.checked_sub(1).map(|n| nodes[n]);
            put_node(page, at + xdes::NODE, prev, nodes.get(n + 1).copied());
            put32(page, at + xdes::STATE, state);
            for offset in 0..geometry.extent_pages() {
                // The bit above the free bit means nothing, and InnoDB leaves it set.
                let (byte, free) = geometry.free_bit(PageNo(first.0 + offset));
                page[byte] |= free << 1 | if offset < extent.used { 0 } else { free };
            }
        }
        (nodes, extents.iter().map(|(_, extent)| extent.used).sum())
    }
}

fn put_address(bytes: &mut [u8], at: usize, address: Option<Address>) {
    PageNo::write(address.map(|(page, _)| page), bytes, at);
    put16(bytes, at + 4, address.map_or(0, |(_, offset)| offset));
}

fn put_node(bytes: &mut [u8], at: usize, prev: Option<Address>, next: Option<Address>) {
    put_address(bytes, at, prev);
    put_address(bytes, at + 6, next);
}

/// A list's head is its length, its first node and its last.
fn put_list(bytes: &mut [u8], at: usize, nodes: &[Address]) {
    put32(bytes, at, nodes.len() as u32);
    put_node(bytes, at + 4, nodes.first().copied(), nodes.last().copied());
}
