//! What MySQL 5.6 and earlier wrote.

use smo_ibd::{Algorithm, KeyType, PageNo, RecordType};

use crate::builder::{Format, Tree, signed};
use crate::{PAGE, SIGNED, open, put};

fn tree(format: Format) -> Vec<u8> {
    Tree { format, per_page: 10, ..Tree::of((1..=50).map(|key| signed(key, 4))) }.file()
}

/// In 64 bits, as a server computes it.
fn seal_as_innodb(page: &mut [u8]) {
    let fold = |bytes: &[u8]| {
        bytes.iter().fold(0u64, |hash, &byte| {
            let shifted = (hash ^ u64::from(byte) ^ 1653893711) << 8;
            (shifted.wrapping_add(hash) ^ 1463735687).wrapping_add(byte.into())
        }) as u32
    };
    let new = fold(&page[4..26]).wrapping_add(fold(&page[38..PAGE - 8]));
    put(page, 0, &new.to_be_bytes());
    let old = fold(&page[..26]);
    put(page, PAGE - 8, &old.to_be_bytes());
}

#[test]
fn the_innodb_checksum_passes_sound_pages_and_no_others() {
    let mut file = tree(Format::Compact);
    file.chunks_mut(PAGE).for_each(seal_as_innodb);
    let survey = open(&file).unwrap().survey(None).unwrap();
    assert!(survey.is_sound() && survey.warnings.is_empty(), "{survey:?}");
    assert_eq!((survey.checksum, survey.clustered().rows), (Algorithm::Innodb, 50));
    for at in [0, 3000, PAGE - 8, PAGE - 1] {
        let mut file = file.clone();
        file[5 * PAGE + at] ^= 1;
        assert_eq!(open(&file).unwrap().survey(None).unwrap().failed_pages, [PageNo(5)]);
    }
}

#[test]
fn a_file_may_mix_checksums() {
    let mut file = SIGNED.to_vec();
    seal_as_innodb(&mut file[4 * PAGE..5 * PAGE]);
    for at in [5 * PAGE, 6 * PAGE - 8] {
        put(&mut file, at, &0xdead_beef_u32.to_be_bytes());
    }
    let survey = open(&file).unwrap().survey(None).unwrap();
    assert!(survey.is_sound(), "{survey:?}");
    assert_eq!((survey.checksum, survey.pages_per_checksum.len()), (Algorithm::Crc32, 3));
    assert!(survey.warnings[0].contains("innodb_checksum_algorithm=none"));
}

#[test]
fn mysql_5_0_leaves_any_type_on_pages_outside_an_index() {
    for stale_type in [0u16, 14, 17855] {
        let mut file = tree(Format::Compact);
        for page in 0..3 {
            put(&mut file, page * PAGE + 24, &stale_type.to_be_bytes());
        }
        let survey = open(&file).unwrap().survey(None).unwrap();
        assert!(survey.is_sound(), "{survey:?}");
        assert_eq!((survey.indexes.len(), survey.clustered().rows), (1, 50));
    }
}

#[test]
fn redundant_rows_are_counted_and_listed() {
    let file = tree(Format::Redundant);
    let survey = open(&file).unwrap().survey(Some(KeyType::Int)).unwrap();
    let index = survey.clustered();
    assert!(survey.is_sound(), "{survey:?}");
    assert_eq!((index.rows, index.key_sum, index.leaf_fill), (50, Some(1275), 300.0 / 3959.0));
    let directory = open(&file).unwrap().directory(PageNo(4), Some(KeyType::Int)).unwrap();
    let slots = directory.slots.iter().map(|slot| (slot.record_type, slot.owned));
    let row = (RecordType::Conventional, 4);
    assert!(slots.eq([(RecordType::Infimum, 1), row, row, (RecordType::Supremum, 3)]));
}
