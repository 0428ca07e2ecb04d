//! Keys whose type the user gives, rightly or wrongly.

use clap::ValueEnum;
use smo_ibd::{Key, KeyType, Order, Outcome, PageNo};

use crate::builder::{Format, SYSTEM_COLUMNS, Tree, signed, unsigned};
use crate::{PEOPLE, open};

fn stored(key: i128, key_type: KeyType) -> Vec<u8> {
    let name = key_type.to_string();
    let bytes = match name.trim_end_matches("-unsigned") {
        "tinyint" => 1,
        "smallint" => 2,
        "mediumint" => 3,
        "int" => 4,
        _ => 8,
    };
    if name.ends_with("unsigned") { unsigned(key, bytes) } else { signed(key, bytes) }
}

fn outcome(file: &[u8], key: i128, key_type: KeyType) -> Result<Outcome, String> {
    let lookup = open(file).unwrap().search(Key(key), key_type);
    lookup.map(|lookup| lookup.outcome).map_err(|error| error.to_string())
}

/// Trees of the odd keys below 100: of one page and of three levels, in both orders and formats.
fn odd_keys(key_type: KeyType) -> Vec<Tree> {
    let tree = || Tree::of((1..100).step_by(2).map(|key| stored(key, key_type)));
    let mut trees = Vec::from(SYSTEM_COLUMNS.map(|it| Tree { system_columns: it, ..tree() }));
    trees.push(Tree { format: Format::Redundant, ..tree() });
    for format in [Format::Compact, Format::Redundant] {
        let keys = tree().keys.into_iter().rev().collect();
        trees.push(Tree { format, per_page: 6, ..tree() });
        trees.push(Tree { format, per_page: 6, keys, ..tree() });
    }
    trees
}

#[test]
fn the_right_type_finds_the_rows_and_no_other_type_denies_them() {
    for &actual in KeyType::value_variants() {
        for (n, file) in odd_keys(actual).iter().map(Tree::file).enumerate() {
            assert_eq!(open(&file).unwrap().doubts(Some(actual)).unwrap(), [""; 0], "{actual} {n}");
            for key in [0, 1, 12, 13, 51, 99, 100] {
                let expected = if key % 2 == 1 { Outcome::Found } else { Outcome::Absent };
                assert_eq!(outcome(&file, key, actual), Ok(expected), "{actual} {n}: {key}");
            }
            for &given in KeyType::value_variants().iter().filter(|&&given| given != actual) {
                let answer = outcome(&file, 51, given);
                assert!(answer.is_err(), "{actual} {n} as {given}: {answer:?}");
            }
        }
    }
}

#[test]
fn a_wrong_type_is_explained() {
    let file = |key_type| odd_keys(key_type)[0].file();
    let wide = Tree::of((1..100).map(|key| signed(key * key * key, 4))).file();
    let text = Tree::of((10..99).map(|key| format!("name{key}").into_bytes())).file();
    for (file, given, words) in [
        (file(KeyType::Smallint), KeyType::IntUnsigned, "2 bytes, as smallint does"),
        (file(KeyType::Bigint), KeyType::Int, "8 bytes, as bigint does"),
        (file(KeyType::Int), KeyType::IntUnsigned, "give --key int"),
        (wide, KeyType::Smallint, "give --key int"),
        (text, KeyType::Int, "starts with text"),
    ] {
        let error = outcome(&file, 27, given).unwrap_err();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn a_survey_refuses_a_wrong_width_and_doubts_a_wrong_sign() {
    let file = odd_keys(KeyType::Smallint)[0].file();
    assert!(open(&file).unwrap().survey(Some(KeyType::Int)).is_err());
    let doubts = open(&file).unwrap().doubts(Some(KeyType::SmallintUnsigned)).unwrap();
    assert!(doubts[0].contains("32769 to 32867"), "{doubts:?}");
}

#[test]
fn two_columns_read_as_one_are_no_silent_absence() {
    let file = Tree::composite((1..50).map(|key| vec![unsigned(key, 2), unsigned(1, 2)])).file();
    let lookup = open(&file).unwrap().search(Key(7), KeyType::IntUnsigned).unwrap();
    assert!(lookup.warning.unwrap().contains("from 65537"));
}

#[test]
fn a_descending_index_says_so_and_keeps_its_range() {
    let file = odd_keys(KeyType::Int).pop().unwrap().file();
    let mut space = open(&file).unwrap();
    assert_eq!(space.search(Key(7), KeyType::Int).unwrap().order, Order::Descending);
    let survey = space.survey(Some(KeyType::Int)).unwrap();
    let index = survey.clustered();
    assert_eq!((index.min_key, index.max_key), (Some(Key(1)), Some(Key(99))));
}

#[test]
fn further_columns_may_vary_in_length_and_look_like_page_numbers() {
    // Ten rows share each even first column. All of 4's are deleted, and all but one of 2's and 6's.
    let key = |row: i128| {
        vec![signed(row / 10 * 2, 4), unsigned(4 + row / 6, 4), vec![b'x'; row as usize % 7]]
    };
    for per_page in [4, 6, usize::MAX] {
        let file = Tree { per_page, deleted: 11..39, ..Tree::composite((0..80).map(key)) }.file();
        for key in -1..17 {
            let expected = match key {
                4 => Outcome::DeleteMarked,
                0..=14 if key % 2 == 0 => Outcome::Found,
                _ => Outcome::Absent,
            };
            assert_eq!(outcome(&file, key, KeyType::Int), Ok(expected), "{per_page}: {key}");
        }
    }
}

#[test]
fn a_secondary_index_is_not_decoded_as_the_primary_key() {
    let directory = open(PEOPLE).unwrap().directory(PageNo(4), Some(KeyType::Int)).unwrap();
    assert!(directory.slots.iter().all(|slot| slot.key.is_none()));
}

#[test]
fn text_as_wide_as_the_integer_is_doubted() {
    let file = Tree::of((1..50).map(|key| format!("{key:04}").into_bytes())).file();
    let doubts = open(&file).unwrap().doubts(Some(KeyType::Int)).unwrap();
    assert!(doubts.iter().any(|doubt| doubt.contains("reads as text")), "{doubts:?}");
}
