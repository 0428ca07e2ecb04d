//! Builds trees as the page store leaves them, high keys and stale bytes included.

use std::collections::HashMap;
use std::io::Cursor;

use smo_ibd::{Checksum, Exported, PageNo, Result, Table, export};

use crate::put;

#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub page_bytes: usize,
    pub key_bytes: usize,
    pub value_bytes: usize,
    pub tag_bytes: usize,
    pub fan_out: usize,
    pub high_keys: bool,
    pub checksum: Checksum,
}

impl Default for Shape {
    fn default() -> Self {
        Self {
            page_bytes: 4096,
            key_bytes: 8,
            value_bytes: 8,
            tag_bytes: 0,
            fan_out: 20,
            high_keys: true,
            checksum: Checksum::Crc32,
        }
    }
}

/// A tree whose keys are 10, 20, 30 and so on. A value repeats its key's low byte.
pub struct Source {
    shape: Shape,
    pub root: u32,
    pub pages: HashMap<u32, Vec<u8>>,
}

/// Page numbers are sparse, and fall from left to right.
pub fn number(level: usize, position: usize) -> u32 {
    (10_000_000 * (level + 1) - 3 * position) as u32
}

impl Source {
    pub fn new(shape: Shape, leaf_rows: &[usize]) -> Self {
        let mut source = Self { shape, root: 0, pages: HashMap::new() };
        let mut last = 0;
        // Each page's low bound, which lies below its first key, and its records.
        let mut pages: Vec<(u64, Vec<Vec<u8>>)> = Vec::new();
        for &rows in leaf_rows {
            let low = if pages.is_empty() { 0 } else { last + 5 };
            pages.push((low, (1..=rows as u64).map(|n| source.row(last + 10 * n)).collect()));
            last += 10 * rows as u64;
        }
        for level in 0.. {
            for (position, (_, records)) in pages.iter().enumerate() {
                let high = pages.get(position + 1).map(|(low, _)| *low);
                source.add_page(level, position, records.clone(), high);
            }
            if pages.len() == 1 {
                source.root = number(level, 0);
                break;
            }
            let lows: Vec<_> = pages.iter().map(|(low, _)| *low).zip(0..).collect();
            let pointer = |&(low, position): &_| source.pointer(low, number(level, position));
            pages = (lows.chunks(shape.fan_out))
                .map(|children| (children[0].0, children.iter().map(pointer).collect()))
                .collect();
        }
        source
    }

    pub fn table(&self) -> Table {
        let Shape { page_bytes, key_bytes, value_bytes, tag_bytes, checksum, .. } = self.shape;
        let table = Table::new(page_bytes, key_bytes, value_bytes).unwrap();
        table.with_tag(tag_bytes).with_checksum(checksum)
    }

    pub fn export(&self) -> Result<(Exported, Vec<u8>)> {
        let mut file = Cursor::new(Vec::new());
        let read = |page: PageNo, buffer: &mut [u8]| buffer.copy_from_slice(&self.pages[&page.0]);
        Ok((export(&self.table(), PageNo(self.root), read, &mut file)?, file.into_inner()))
    }

    fn key(&self, key: u64) -> Vec<u8> {
        let mut bytes = key.to_be_bytes()[8 - self.shape.key_bytes.min(8)..].to_vec();
        bytes.resize(self.shape.key_bytes, 0);
        bytes
    }

    fn row(&self, key: u64) -> Vec<u8> {
        let tag = vec![0xee; self.shape.tag_bytes];
        let value = vec![key as u8; self.shape.value_bytes];
        [self.key(key), vec![0; 13], tag, value].concat()
    }

    fn pointer(&self, key: u64, child: u32) -> Vec<u8> {
        [self.key(key), child.to_be_bytes().to_vec()].concat()
    }

    fn add_page(&mut self, level: usize, at: usize, mut records: Vec<Vec<u8>>, high: Option<u64>) {
        let size = self.shape.page_bytes;
        let mut page = vec![0xa5; size];
        let short = |value: usize| (value as u16).to_be_bytes();
        let link = |to: Option<usize>| to.map_or(u32::MAX, |to| number(level, to)).to_be_bytes();
        page[..120].fill(0);
        put(&mut page, 8, &link(at.checked_sub(1)));
        put(&mut page, 12, &link(high.map(|_| at + 1)));
        put(&mut page, 94, b"\x01\x00\x02\x00\x00infimum\0\x00\x00\x0b\x00\x00supremum");
        let high = high.filter(|_| self.shape.high_keys);
        records.extend(high.map(|high| self.pointer(high, 0)));

        // The heap is in descending key order.
        let mut list = vec![112];
        let mut top = 120;
        for (n, record) in records.iter().rev().enumerate() {
            put(&mut page, top, &[&[0][..], &short((n + 2) << 3 | level.min(1))].concat());
            put(&mut page, top + 5, record);
            list.push(top + 5);
            top += 5 + record.len();
        }
        list.push(99);
        list.reverse();
        for pair in list.windows(2) {
            put(&mut page, pair[0] - 2, &short(pair[1].wrapping_sub(pair[0])));
        }
        let group = 4 + at % 5;
        let end = list.len() - 1;
        let owners: Vec<usize> = (0..end).step_by(group).chain([end]).collect();
        for (slot, &owner) in owners.iter().enumerate() {
            page[list[owner] - 5] = if slot == 0 { 1 } else { (owner - owners[slot - 1]) as u8 };
            put(&mut page, size - 10 - 2 * slot, &short(list[owner]));
        }
        if level > 0 && at == 0 {
            page[list[1] - 5] |= 0x10;
        }
        let direction = usize::from(high.is_some()) << 8 | 5;
        let heap = 0x8000 | list.len();
        for (at, value) in
            [(38, owners.len()), (40, top), (42, heap), (50, direction), (54, end - 1), (64, level)]
        {
            put(&mut page, at, &short(value));
        }
        self.pages.insert(number(level, at), page);
    }
}
