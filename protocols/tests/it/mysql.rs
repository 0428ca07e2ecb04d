//! One-thread `classic` against trees measured on MySQL 9.7.4, with single-row inserts from one
//! connection and 16 KiB pages.

use super::*;

const ROWS: u64 = 100_000;

/// Height, leaves, other pages, and the leaves' fingerprint.
type Measured = (u32, u64, u64, u64);
/// The key of the `i`th insert, from 1.
type Order = fn(u64) -> Key;

fn splitmix(i: u64) -> u64 {
    let z = i.wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let z = (z ^ z >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let z = (z ^ z >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    z ^ z >> 31
}

fn classic(key_size: usize, value_size: usize) -> Solo {
    Solo::new(&protocol("classic"), LayoutKind::InnoDb, Shape::new(16384, key_size, value_size))
}

fn measure(solo: &Solo) -> Measured {
    let survey = solo.survey();
    (survey.height, survey.leaf_pages, survey.inner_pages, survey.leaf_fingerprint)
}

#[test]
fn inserts_and_then_deletes_build_the_same_leaves() {
    let ascending: Order = |i| i;
    let descending: Order = |i| ROWS + 1 - i;
    let random: Order = |i| splitmix(i) >> 1;
    for (value_size, order, inserted, deleted) in [
        (8, ascending, (2, 228, 1, 0x09c0c5c05ef437af), (2, 57, 1, 0xb910cfb0b36b18bc)),
        (8, descending, (2, 228, 1, 0xde41cb962d2c9325), (2, 57, 1, 0xf303fc240aadc1a8)),
        (8, random, (2, 309, 1, 0xc1e98416a0e71500), (2, 79, 1, 0x44eacf02b1c6fae5)),
        (1000, ascending, (3, 7144, 10, 0xbc8a3936286ec61f), (3, 1786, 4, 0x3437f09a60bc5993)),
        (1000, descending, (3, 7144, 10, 0x0ce9d52c8fd3f6df), (3, 1786, 4, 0x5199b82225b2f3d3)),
        (1000, random, (3, 10111, 17, 0xc13ad8bdb1fde8f7), (3, 2461, 5, 0x9f8b3bb1de7db0bf)),
    ] {
        let solo = classic(8, value_size);
        solo.put_all((1..=ROWS).map(order));
        assert_eq!(measure(&solo), inserted);
        solo.delete_all((1..=ROWS).filter(|i| i % 4 != 0).map(order));
        assert_eq!(measure(&solo), deleted);
    }
}

#[test]
fn nearly_sorted_keys_build_the_same_leaves() {
    let solo = classic(8, 700);
    solo.put_all((0..50_000).map(|i| 8 * i + splitmix(i) % 200));
    let survey = solo.survey();
    assert_eq!(
        (survey.rows, survey.leaf_pages, survey.leaf_fingerprint),
        (47_134, 3_644, 0xa4ccbbe50d2b780d)
    );
}

/// The header is the heap's top, the last insert, its direction and the run's length. Each slot is an
/// offset and how many records it owns.
#[test]
#[rustfmt::skip]
fn the_page_directory_is_the_same() {
    let ascending: Order = |i| i;
    let descending: Order = |i| ROWS + 1 - i;
    let random: Order = |i| splitmix(i) >> 33;
    for (order, inserts, header, slots) in [
        (ascending, 0, [120, 0, 5, 0], "99:1 112:1"),
        (ascending, 1, [142, 125, 5, 0], "99:1 112:2"),
        (ascending, 7, [274, 257, 2, 6], "99:1 112:8"),
        (ascending, 8, [296, 279, 2, 7], "99:1 191:4 112:5"),
        (ascending, 9, [318, 301, 2, 8], "99:1 191:4 112:6"),
        (ascending, 12, [384, 367, 2, 11], "99:1 191:4 279:4 112:5"),
        (ascending, 16, [472, 455, 2, 15], "99:1 191:4 279:4 367:4 112:5"),
        (ascending, 100, [2320, 2303, 2, 99], "99:1 191:4 279:4 367:4 455:4 543:4 631:4 719:4 807:4 895:4 983:4 1071:4 1159:4 \
            1247:4 1335:4 1423:4 1511:4 1599:4 1687:4 1775:4 1863:4 1951:4 2039:4 2127:4 2215:4 \
            112:5"),
        (descending, 100, [2320, 2303, 1, 99], "99:1 2193:6 2083:5 1973:5 1863:5 1753:5 1643:5 1533:5 1423:5 1313:5 1203:5 1093:5 \
            983:5 873:5 763:5 653:5 543:5 433:5 323:5 213:5 112:5"),
        (random, 100, [2320, 2303, 5, 0], "99:1 829:6 213:5 257:6 2303:4 1137:5 1577:4 235:5 895:8 147:4 455:6 675:7 367:8 \
            1313:5 565:7 125:6 609:5 785:5 112:5"),
    ] {
        let solo = classic(4, 0);
        let mut page = vec![0; 16384];
        solo.put_all((1..=inserts).map(order));
        let storage = solo.tree.storage();
        assert!(storage.copy_page(&solo.cx, storage.index().root(), &mut page));
        let short = |at: usize| usize::from(u16::from_be_bytes([page[at], page[at + 1]]));
        let owners = (0..short(38)).map(|slot| short(16374 - 2 * slot));
        let found: Vec<_> = owners.map(|owner| format!("{owner}:{}", page[owner - 5] & 15)).collect();
        assert_eq!(([40, 48, 50, 52].map(short), &*found.join(" ")), (header, slots));
    }
}
