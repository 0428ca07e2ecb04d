//! Builds tablespaces as a server lays them out, with the checksum `none`.

use crate::{PAGE, put};

const INDEX: u16 = 17855;
pub const INDEX_ID: u64 = 42;
pub const ROOT: usize = 3;
/// DB_TRX_ID and DB_ROLL_PTR after an insert, after an update, and after a purge or an import.
pub const SYSTEM_COLUMNS: [[u8; 13]; 4] = [
    [0, 0, 0, 0, 0x05, 0x17, 0x8b, 0, 0, 0x01, 0x3c, 0x01, 0x10],
    [0, 0, 0, 0, 0x05, 0x17, 0x0b, 0, 0, 0x00, 0x3c, 0x01, 0x10],
    [0, 0, 0, 0, 0, 0, 0x80, 0, 0, 0, 0, 0, 0],
    [0, 0, 0, 0, 0x05, 0x17, 0, 0, 0, 0, 0, 0, 0],
];
const MIN_REC: u8 = 0x10;
const DELETED: u8 = 0x20;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Compact,
    Redundant,
}

#[derive(Clone, Default)]
pub struct Record {
    pub columns: Vec<Vec<u8>>,
    pub flags: u8,
    /// What a COMPACT record has before its header.
    pub lengths: Vec<u8>,
}

pub fn unsigned(value: i128, bytes: usize) -> Vec<u8> {
    value.to_be_bytes()[16 - bytes..].to_vec()
}

pub fn signed(value: i128, bytes: usize) -> Vec<u8> {
    unsigned(value + (1 << (8 * bytes - 1)), bytes)
}

/// One index, whose root is page 3.
pub struct Tree {
    pub format: Format,
    /// The columns of each row's key.
    pub keys: Vec<Vec<Vec<u8>>>,
    pub per_page: usize,
    pub system_columns: [u8; 13],
    /// The positions of delete-marked rows.
    pub deleted: std::ops::Range<usize>,
}

impl Tree {
    /// A tree of one page, with a key of one column.
    pub fn of(keys: impl Iterator<Item = Vec<u8>>) -> Self {
        Self::composite(keys.map(|key| vec![key]))
    }

    pub fn composite(keys: impl Iterator<Item = Vec<Vec<u8>>>) -> Self {
        Self {
            format: Format::Compact,
            keys: keys.collect(),
            per_page: usize::MAX,
            system_columns: SYSTEM_COLUMNS[0],
            deleted: 0..0,
        }
    }

    pub fn file(&self) -> Vec<u8> {
        let key_columns = self.keys[0].len();
        let row = |(position, key): (usize, &Vec<Vec<u8>>)| Record {
            columns: [key.clone(), vec![self.system_columns.to_vec(), vec![0; 4]]].concat(),
            flags: if self.deleted.contains(&position) { DELETED } else { 0 },
            lengths: vec![0],
        };
        let mut records: Vec<Record> = self.keys.iter().enumerate().map(row).collect();
        let mut pages = vec![vec![0; PAGE]; ROOT + 1];
        let mut level = 0;
        while records.len() > self.per_page {
            let first = pages.len();
            let end = first + records.len().div_ceil(self.per_page);
            let mut pointers = Vec::new();
            for (number, records) in (first..).zip(records.chunks(self.per_page)) {
                let mut page = index_page(self.format, level, records);
                for (at, sibling) in [(8, number - 1), (12, number + 1)] {
                    if (first..end).contains(&sibling) {
                        put(&mut page, at, &(sibling as u32).to_be_bytes());
                    }
                }
                pages.push(page);
                let child = unsigned(number as i128, 4);
                pointers.push(Record {
                    columns: [&records[0].columns[..key_columns], &[child]].concat(),
                    flags: if number == first { MIN_REC } else { 0 },
                    lengths: vec![0],
                });
            }
            records = pointers;
            level += 1;
        }
        pages[ROOT] = index_page(self.format, level, &records);
        // A root names its segments.
        pages[ROOT][77] = 1;

        let size = (pages.len() as u32).to_be_bytes();
        put(&mut pages[0], 24, &[0, 8]);
        for (at, value) in [(38, [0, 0, 0, 1]), (46, size), (50, size), (54, [0, 0, 0, 3 << 6])] {
            put(&mut pages[0], at, &value);
        }
        // The first extent is one of fragments, all in use.
        pages[0][173] = 2;
        for (number, page) in pages.iter_mut().enumerate() {
            seal(page, number);
        }
        pages.concat()
    }
}

pub fn seal(page: &mut [u8], number: usize) {
    put(page, 4, &(number as u32).to_be_bytes());
    page[37] = 1;
    for at in [0, PAGE - 8] {
        put(page, at, &0xdead_beef_u32.to_be_bytes());
    }
}

pub fn index_page(format: Format, level: usize, records: &[Record]) -> Vec<u8> {
    let short = |value: usize| (value as u16).to_be_bytes();
    let (infimum, supremum, mut top, header_bytes, compact) = match format {
        Format::Compact => (99, 112, 120, 5, 0x8000),
        Format::Redundant => (101, 116, 125, 6, 0),
    };
    let mut page = vec![0; PAGE];
    put(&mut page, 8, &[0xff; 8]);
    put(&mut page, 24, &INDEX.to_be_bytes());
    put(&mut page, 66, &INDEX_ID.to_be_bytes());
    put(&mut page, infimum, b"infimum");
    let mut list = vec![infimum];
    for record in records {
        let header = header(format, record);
        let bytes = [header.clone(), record.columns.concat()].concat();
        put(&mut page, top, &bytes);
        list.push(top + header.len());
        top += bytes.len();
    }
    list.push(supremum);
    for pair in list.windows(2) {
        let base = if format == Format::Compact { pair[0] } else { 0 };
        put(&mut page, pair[0] - 2, &short(pair[1].wrapping_sub(base)));
    }
    let end = list.len() - 1;
    let owners: Vec<usize> = (0..end).step_by(4).chain([end]).collect();
    for (slot, &owner) in owners.iter().enumerate() {
        let owned = if slot == 0 { 1 } else { owner - owners[slot - 1] };
        page[list[owner] - header_bytes] |= owned as u8;
        put(&mut page, PAGE - 10 - 2 * slot, &short(list[owner]));
    }
    let heap = compact | list.len();
    for (at, value) in [(38, owners.len()), (40, top), (42, heap), (54, end - 1), (64, level)] {
        put(&mut page, at, &short(value));
    }
    page
}

fn header(format: Format, record: &Record) -> Vec<u8> {
    if format == Format::Compact {
        return [&record.lengths[..], &[record.flags, 0, 0, 0, 0]].concat();
    }
    let count = record.columns.len();
    let ends = (1..=count).rev().map(|columns| record.columns[..columns].concat().len() as u8);
    ends.chain([record.flags, 0, 0, (count << 1 | 1) as u8, 0, 0]).collect()
}
