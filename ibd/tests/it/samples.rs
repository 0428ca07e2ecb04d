//! Files that MariaDB wrote. `samples/README.md` has the statements behind each figure.

use smo_ibd::{Algorithm, IndexKind, Key, KeyType, Outcome, PageNo, RecordType};

use crate::{PEOPLE, SIGNED, open};

#[test]
fn variable_length_keys_and_secondary_indexes_need_no_schema() {
    let survey = open(PEOPLE).unwrap().survey(None).unwrap();
    assert!(survey.is_sound() && survey.warnings.is_empty(), "{survey:?}");
    assert_eq!((survey.page_size, survey.checksum), (4096, Algorithm::FullCrc32));
    let indexes: Vec<_> = (survey.indexes.iter())
        .map(|index| (index.kind, index.root.unwrap().0, index.rows, index.delete_marked))
        .collect();
    assert_eq!(indexes, [(IndexKind::Clustered, 3, 200, 100), (IndexKind::Secondary, 4, 200, 100)]);
    assert!(survey.freed_index_pages > 0);
    for index in &survey.indexes {
        assert_eq!(index.fill_histogram.iter().sum::<u64>(), index.pages_per_level[0]);
    }
}

#[test]
fn signed_keys_are_decoded_and_the_instant_record_is_no_row() {
    let survey = open(SIGNED).unwrap().survey(Some(KeyType::Int)).unwrap();
    let tree = survey.clustered();
    assert!(survey.is_sound() && survey.warnings.is_empty(), "{survey:?}");
    assert_eq!((survey.checksum, tree.height, tree.rows), (Algorithm::Crc32, 2, 499));
    assert_eq!((tree.min_key, tree.max_key), (Some(Key(-598)), Some(Key(400))));
    assert_eq!(tree.key_sum, Some(-49_600i64 as u64));
    assert_eq!(open(SIGNED).unwrap().exported_key_type(), None);
}

#[test]
fn a_search_finds_exactly_the_rows() {
    let mut space = open(SIGNED).unwrap();
    for key in -610..410 {
        let expected = match key {
            100 => Outcome::DeleteMarked,
            -598..=400 if key % 2 == 0 => Outcome::Found,
            _ => Outcome::Absent,
        };
        let lookup = space.search(Key(key), KeyType::Int).unwrap();
        assert_eq!(lookup.outcome, expected, "key {key}");
        if expected != Outcome::Absent {
            assert_eq!(lookup.path[1].directory.last().unwrap().key, Some(Key(key)));
        }
    }
}

#[test]
fn a_directory_runs_from_the_infimum_to_the_supremum() {
    let directory = open(SIGNED).unwrap().directory(PageNo(5), Some(KeyType::Int)).unwrap();
    let [first, middle @ .., last] = &directory.slots[..] else { panic!("too few slots") };
    assert_eq!((first.offset, first.record_type, first.owned), (99, RecordType::Infimum, 1));
    assert_eq!((last.offset, last.record_type, last.key), (112, RecordType::Supremum, None));
    assert!(middle.windows(2).all(|pair| pair[0].key.unwrap().0 + 8 == pair[1].key.unwrap().0));
    assert!(middle.len() > 30 && directory.checksum_ok && !directory.freed);
}

#[test]
fn a_request_that_does_not_fit_the_file_is_explained() {
    let search = |file, key, key_type| open(file).unwrap().search(Key(key), key_type).unwrap_err();
    let directory = |page| open(SIGNED).unwrap().directory(PageNo(page), None).unwrap_err();
    for (error, words) in [
        (search(SIGNED, 2, KeyType::Bigint), "it takes 4 bytes"),
        (search(PEOPLE, 2, KeyType::Int), "it starts with text"),
        (search(SIGNED, 1 << 31, KeyType::Int), "-2147483648 to 2147483647"),
        (directory(0), "the space header"),
        (directory(999), "no page 999"),
    ] {
        assert!(error.to_string().contains(words), "{error}");
    }
}
