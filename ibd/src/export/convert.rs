//! Turns source pages into a server's pages, changing as little as it can.

use super::marks::index_id;
use super::selection::{Selection, entries};
use super::space::Space;
use super::table::Table;
use crate::Result;
use crate::layout::{PageNo, fil, get16, index, page_type, put16, put32, put64, record};
use crate::page::{IndexPage, Record};

/// A slot other than the infimum's and the supremum's owns 4 to 8 records.
const MIN_OWNED: usize = 4;
const MAX_OWNED: usize = 8;
const NO_DIRECTION: usize = 5;

pub(super) fn write_index(
    table: &Table,
    selection: &Selection,
    space: &Space,
    read_page: &mut impl FnMut(PageNo, &mut [u8]),
    write: &mut impl FnMut(PageNo, usize, &mut [u8]) -> Result<()>,
) -> Result<()> {
    let mut buffer = vec![0; table.geometry.page_bytes()];
    for (level, nodes) in selection.levels.iter().enumerate() {
        let numbers = space.numbers(level);
        let below = level.saturating_sub(1);
        let mut children = selection.levels[below].iter().zip(space.numbers(below)).peekable();
        for (position, node) in nodes.iter().enumerate() {
            read_page(node.source, &mut buffer);
            let source = IndexPage::new(node.source, &buffer)?;
            let mut kept = entries(source)?;
            let mut pointers = Vec::new();
            if level > 0 {
                kept.retain(|&pointer| {
                    let child = source.child(pointer, table.key_bytes);
                    let selected = children.next_if(|(node, _)| Some(node.source) == child);
                    pointers.extend(selected);
                    selected.is_some()
                });
            }

            let (mut page, origins) = keep_only(table, source, &kept)?;
            for (&origin, (child, number)) in origins.iter().zip(pointers) {
                let key = &child.key.to_be_bytes()[8 - table.key_type().bytes()..];
                page[origin..origin + key.len()].copy_from_slice(key);
                put32(&mut page, origin + table.key_bytes, number.0);
            }
            if level > 0 && position == 0 {
                page[origins[0] - record::FLAGS_AND_OWNED] |= record::MIN_REC;
            }
            PageNo::write(position.checked_sub(1).map(|left| numbers[left]), &mut page, fil::PREV);
            PageNo::write(numbers.get(position + 1).copied(), &mut page, fil::NEXT);
            page[index::DIRECTION] = 0;
            page[index::MAX_TRX_ID..index::HEADER_END].fill(0);
            put16(&mut page, index::LEVEL, level);
            put64(&mut page, index::ID, index_id(table.key_type()));
            if level + 1 == selection.levels.len() {
                space.write_segment_headers(&mut page);
            }
            write(numbers[position], page_type::INDEX, &mut page)?;
        }
    }
    Ok(())
}

/// A copy of `source` with only the records `kept` on its list, and their origins in it.
fn keep_only(table: &Table, source: IndexPage, kept: &[Record]) -> Result<(Vec<u8>, Vec<usize>)> {
    let size = table.record_bytes(source.level());
    let heap_records = (source.field(index::N_HEAP) & !index::COMPACT).saturating_sub(2);
    let heap_top = source.field(index::HEAP_TOP);
    // A server that reuses a dead record takes it for one of the page's own kind. So a heap stays
    // as it is, free list and all, only if it never held a high key or a tag.
    let uniform = heap_top == index::HEAP + heap_records * size
        && source.data_bytes() == kept.len() * size
        && source.field(index::N_RECS) == kept.len()
        && source.field(index::GARBAGE) == free_records(source, size) * size;
    if !uniform {
        return repack(table, source, kept);
    }
    let mut page = source.bytes.to_vec();
    let directory = index::slot(page.len(), source.field(index::N_SLOTS) - 1);
    page[heap_top..directory].fill(0);
    Ok((page, kept.iter().map(|record| record.origin).collect()))
}

/// Counts the free list for as long as its records lie where records of `size` bytes would.
fn free_records(page: IndexPage, size: usize) -> usize {
    let heap = index::HEAP + record::HEADER_BYTES..page.field(index::HEAP_TOP);
    let aligned =
        |origin: &usize| heap.contains(origin) && (origin - heap.start).is_multiple_of(size);
    let next = |&origin: &usize| match page.field(origin - record::NEXT) {
        0 => None,
        offset => Some((origin + offset) % page.bytes.len()).filter(aligned),
    };
    let first = Some(page.field(index::FREE)).filter(aligned);
    std::iter::successors(first, next).take(heap.len()).count()
}

/// Closes the heap up around the records `kept`. They keep their order in it, and their slots as
/// far as the rules allow.
fn repack(table: &Table, source: IndexPage, kept: &[Record]) -> Result<(Vec<u8>, Vec<usize>)> {
    let size = table.record_bytes(source.level());
    let tag = if source.level() == 0 { table.tag_bytes } else { 0 };
    let before_tag = size.min(record::HEADER_BYTES + table.key_bytes + record::SYSTEM_COLUMN_BYTES);
    let groups = slot_groups(kept);
    let heap_top = index::HEAP + kept.len() * size;
    let fits = heap_top + 2 * (groups.len() + 1) + fil::TRAILER_BYTES <= source.bytes.len();
    let inside = |record: &Record| {
        record.origin - record::HEADER_BYTES + size + tag <= source.field(index::HEAP_TOP)
    };
    let sized = kept.len() * (size + tag) <= source.data_bytes() && kept.iter().all(inside);
    source.require(fits && sized, "its records are shorter than the table's")?;

    let mut page = vec![0; source.bytes.len()];
    page[..index::HEAP].copy_from_slice(&source.bytes[..index::HEAP]);
    let mut heap_order: Vec<usize> = (0..kept.len()).collect();
    heap_order.sort_by_key(|&position| kept[position].origin);
    let mut origins = vec![0; kept.len()];
    for (n, position) in heap_order.into_iter().enumerate() {
        let old = &source.bytes[kept[position].origin - record::HEADER_BYTES..];
        let start = index::HEAP + n * size;
        page[start..start + before_tag].copy_from_slice(&old[..before_tag]);
        page[start + before_tag..start + size].copy_from_slice(&old[before_tag + tag..size + tag]);
        let origin = start + record::HEADER_BYTES;
        page[origin - record::FLAGS_AND_OWNED] &= !record::OWNED;
        let record_type = get16(&page, origin - record::HEAP_NO_AND_TYPE) & 7;
        put16(&mut page, origin - record::HEAP_NO_AND_TYPE, (n + 2) << 3 | record_type);
        origins[position] = origin;
    }
    link(&mut page, &origins, &groups);

    let last_insert = source.field(index::LAST_INSERT);
    match kept.iter().position(|record| record.origin == last_insert) {
        Some(position) => put16(&mut page, index::LAST_INSERT, origins[position]),
        None => {
            page[index::LAST_INSERT..index::N_RECS].fill(0);
            put16(&mut page, index::DIRECTION, NO_DIRECTION);
        }
    }
    put16(&mut page, index::HEAP_TOP, heap_top);
    put16(&mut page, index::N_HEAP, index::COMPACT | (kept.len() + 2));
    put16(&mut page, index::FREE, 0);
    put16(&mut page, index::GARBAGE, 0);
    put16(&mut page, index::N_RECS, kept.len());
    Ok((page, origins))
}

/// How many records each slot after the infimum's owns. An owner stays one if it still has enough
/// records; otherwise they pass to the next slot, which splits if it gets too many.
fn slot_groups(kept: &[Record]) -> Vec<usize> {
    let mut groups = Vec::new();
    let mut owned = 0;
    let owners = kept.iter().map(|record| record.owned() > 0);
    for is_owner in owners.chain([false]) {
        owned += 1;
        if owned > MAX_OWNED {
            groups.push(MIN_OWNED);
            owned -= MIN_OWNED;
        }
        if is_owner && owned >= MIN_OWNED {
            groups.push(std::mem::take(&mut owned));
        }
    }
    groups.push(owned);
    groups
}

/// Writes the record list and the directory.
fn link(page: &mut [u8], origins: &[usize], groups: &[usize]) {
    let list = [&[index::INFIMUM], origins, &[index::SUPREMUM]].concat();
    for pair in list.windows(2) {
        put16(page, pair[0] - record::NEXT, pair[1].wrapping_sub(pair[0]));
    }
    let mut end = 0;
    for (slot, &owned) in [1].iter().chain(groups).enumerate() {
        end += owned;
        let owner = list[end - 1];
        let at = index::slot(page.len(), slot);
        let flags = &mut page[owner - record::FLAGS_AND_OWNED];
        *flags = *flags & !record::OWNED | owned as u8;
        put16(page, at, owner);
    }
    put16(page, index::N_SLOTS, groups.len() + 1);
}
