//! Exported trees, read back. `.ci/mariadb` has a server read them too.

use proptest::prelude::*;
use smo_ibd::{Checksum, Key, Outcome, PageNo, RecordType, Table};

use crate::source::{Shape, Source, number};
use crate::{get16, open, put, seeded};

fn fingerprint(leaf_rows: impl Iterator<Item = usize>) -> u64 {
    leaf_rows
        .flat_map(|rows| (rows as u64).to_be_bytes())
        .fold(0xcbf29ce484222325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100000001b3))
}

fn shapes() -> impl Strategy<Value = Shape> {
    let sizes = (12..=16u32, prop::sample::select(vec![4, 8, 20]), 0..30usize, any::<bool>());
    (sizes, 2..30usize, any::<bool>(), any::<bool>()).prop_map(
        |((shift, key_bytes, value_bytes, tagged), fan_out, high_keys, full)| Shape {
            page_bytes: 1usize << shift,
            key_bytes,
            value_bytes,
            tag_bytes: if tagged { 8 } else { 0 },
            fan_out,
            high_keys,
            checksum: if full { Checksum::FullCrc32 } else { Checksum::Crc32 },
        },
    )
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn an_exported_tree_has_its_rows_and_keeps_innodbs_rules(
        shape in shapes(),
        leaf_rows in prop::collection::vec(prop_oneof![Just(0), 0..40usize], 1..50),
    ) {
        let source = Source::new(shape, &leaf_rows);
        let key_type = source.table().key_type();
        let (exported, file) = source.export().unwrap();
        let mut space = open(&file).unwrap();
        let survey = space.survey(Some(key_type)).unwrap();
        let tree = survey.clustered();
        let rows = leaf_rows.iter().sum::<usize>() as u64;
        prop_assert!(survey.is_sound(), "{survey:?}");
        prop_assert_eq!(space.exported_key_type(), Some(key_type));
        prop_assert_eq!((survey.page_size, survey.checksum), (shape.page_bytes, shape.checksum.into()));
        prop_assert_eq!((tree.rows, exported.rows), (rows, rows));
        prop_assert_eq!(tree.key_sum, Some(5 * rows * (rows + 1)));
        prop_assert_eq!(tree.pages_per_level[0] + exported.empty_leaves, leaf_rows.len() as u64);
        if rows > 0 {
            let kept = leaf_rows.iter().copied().filter(|&rows| rows > 0);
            prop_assert_eq!(tree.leaf_fingerprint, fingerprint(kept));
        }
        for key in (0..=10 * rows + 10).step_by(35) {
            let present = key % 10 == 0 && (10..=10 * rows).contains(&key);
            let lookup = space.search(Key(key.into()), key_type).unwrap();
            prop_assert_eq!(lookup.outcome == Outcome::Found, present, "key {}", key);
        }
        for (n, page) in file.chunks(shape.page_bytes).enumerate() {
            if get16(page, 24) != 17855 {
                continue;
            }
            let directory = space.directory(PageNo(n as u32), Some(key_type)).unwrap();
            let owned: usize = directory.slots.iter().map(|slot| slot.owned).sum();
            prop_assert_eq!((owned, page[50]), (directory.records + 2, 0));
            for slot in directory.slots {
                let least = if slot.key.is_some() { 4 } else { 1 };
                prop_assert!((least..=8).contains(&slot.owned), "{slot:?}");
                if slot.record_type == RecordType::Conventional {
                    let value = &page[slot.offset + shape.key_bytes + 13..][..shape.value_bytes];
                    prop_assert!(value.iter().all(|&byte| byte == slot.key.unwrap().0 as u8));
                }
            }
        }
    }
}

#[test]
fn a_page_with_no_high_key_keeps_its_bytes_and_loses_its_stale_ones() {
    let source = Source::new(Shape { high_keys: false, ..Shape::default() }, &[30, 30]);
    let (_, file) = source.export().unwrap();
    let before = &source.pages[&number(0, 0)];
    let after = &file[4 * 4096..5 * 4096];
    let top = get16(before, 40);
    let directory = 4088 - 2 * get16(before, 38);
    assert_eq!(before[94..top], after[94..top]);
    assert_eq!(before[directory..4088], after[directory..4088]);
    assert!(after[top..directory].iter().all(|&byte| byte == 0));
}

#[test]
fn a_file_gets_more_descriptor_pages_as_it_grows() {
    let (exported, file) = Source::new(Shape::default(), &[1; 4200]).export().unwrap();
    let page_type = |page: usize| get16(&file, page * 4096 + 24);
    assert_eq!((page_type(4096), page_type(4097), page_type(4098)), (9, 5, 0));
    assert_eq!(exported.bytes % (1 << 20), 0);
    let survey = open(&file).unwrap().survey(None).unwrap();
    assert!(survey.is_sound(), "{:?}", survey.faults);
    assert_eq!(survey.clustered().pages_per_level, [4200, 210, 11, 1]);
    assert_eq!(survey.used_pages, exported.index_pages + 5);
    assert_eq!(survey.clustered().fill_profile, [34.0 / 3964.0; 4200]);
}

#[test]
fn only_the_root_is_alone_on_its_level() {
    for (leaf_rows, pages) in
        [([0, 0, 0, 0], &[1][..]), ([0, 0, 5, 0], &[1]), ([0, 0, 5, 5], &[2, 1])]
    {
        let (_, file) =
            Source::new(Shape { fan_out: 2, ..Shape::default() }, &leaf_rows).export().unwrap();
        assert_eq!(open(&file).unwrap().survey(None).unwrap().clustered().pages_per_level, pages);
    }
}

#[test]
fn a_split_that_is_not_posted_is_refused() {
    for leaf in [0, 2] {
        let mut source = Source::new(Shape::default(), &[5, 5, 5]);
        put(source.pages.get_mut(&number(0, leaf)).unwrap(), 12, &77u32.to_be_bytes());
        assert!(source.export().unwrap_err().to_string().contains("damaged"));
    }
}

#[test]
fn comparisons_are_counted_one_to_a_record() {
    // The first leaf's slots own records 4, 8, ..., 40.
    let source = Source::new(Shape { high_keys: false, ..Shape::default() }, &[40, 40, 40]);
    let (_, file) = source.export().unwrap();
    let lookup = open(&file).unwrap().search(Key(300), source.table().key_type()).unwrap();
    let probes: Vec<_> =
        lookup.path[1].directory.iter().map(|probe| (probe.slot, probe.key.unwrap().0)).collect();
    let slots = [(Some(5), 200), (Some(8), 320), (Some(6), 240), (Some(7), 280)];
    assert_eq!(probes, [&slots[..], &[(None, 290), (None, 300)]].concat());
    assert_eq!((lookup.linear_comparisons, lookup.directory_comparisons), (2 + 30, 2 + 6));
}

#[test]
fn long_keys_and_values_become_several_columns() {
    let script = Table::new(16384, 16, 300).unwrap().import_script("my `tree`");
    let columns = "k BIGINT UNSIGNED NOT NULL, pad BINARY(8) NOT NULL DEFAULT '', \
                   v BINARY(255) NOT NULL DEFAULT '', v2 BINARY(45) NOT NULL DEFAULT '', \
                   PRIMARY KEY (k, pad)";
    assert!(script.contains(&format!("CREATE TABLE `my__tree_` ({columns})")), "{script}");
}

#[test]
fn mysql_runs_no_step_of_a_full_crc32_import() {
    let table = Table::new(16384, 8, 8).unwrap().with_checksum(Checksum::FullCrc32);
    let script = table.import_script("t");
    let steps: Vec<_> = script.lines().filter(|line| line.contains("`t`")).collect();
    assert_eq!(steps.len(), 4);
    assert!(steps.iter().all(|it| it.starts_with("/*M! ") && it.ends_with(" */;")), "{script}");
}

#[test]
fn a_table_named_after_a_device_has_its_file_escaped() {
    let table = Table::new(16384, 8, 8).unwrap();
    for (stem, file) in
        [("nul", "nul@@@"), ("Con", "Con@@@"), ("lpt9", "lpt9@@@"), ("com0", "com0")]
    {
        let script = table.import_script(stem);
        assert!(script.contains(&format!("DATABASE/{file}.ibd")), "{script}");
        assert!(script.contains(&format!("CREATE TABLE `{stem}`")), "{script}");
    }
}

#[test]
fn a_table_that_no_server_takes_is_refused() {
    for (page, key, value) in [(1024, 8, 8), (16384, 6, 8), (4096, 769, 8), (16384, 8, 8100)] {
        assert!(Table::new(page, key, value).is_err(), "{page} {key} {value}");
    }
    assert!(Table::new(16384, 8, 8099).is_ok());
}
