//! Files that cannot be read, damaged files, and bytes chosen at random.
//!
//! For a longer fuzzing run, set `PROPTEST_CASES`.

use std::sync::LazyLock;

use proptest::prelude::*;
use smo_ibd::{Key, KeyType, PageNo};

use crate::builder::{Format, Tree, signed};
use crate::{PAGE, PEOPLE, SIGNED, dictionary, open, put, seeded};

fn edited(file: &[u8], at: usize, bytes: &[u8]) -> Vec<u8> {
    let mut file = file.to_vec();
    put(&mut file, at, bytes);
    file
}

#[test]
fn an_unreadable_file_is_named_for_what_it_is() {
    let flags = |flags: u32| edited(SIGNED, 54, &flags.to_be_bytes());
    for (file, words) in [
        (Vec::new(), "empty"),
        (SIGNED[..20].to_vec(), "truncated"),
        (SIGNED[..100].to_vec(), "truncated"),
        (SIGNED[..5 * PAGE].to_vec(), "truncated"),
        ([SIGNED, &[0]].concat(), "truncated"),
        (vec![0; 16 * PAGE], "not an InnoDB tablespace"),
        (b"SQLite format 3\0".repeat(999), "not an InnoDB tablespace"),
        (b"\x1f\x8b\x08\x00".to_vec(), "compressed with gzip"),
        (flags(0x29), "ROW_FORMAT=COMPRESSED"),
        (flags(0x33), "PAGE_COMPRESSED"),
        (flags(0x1_0021), "PAGE_COMPRESSED"),
        (edited(SIGNED, 4 * PAGE + 24, &[0, 14]), "compressed"),
        (flags(0x6021), "encrypted"),
        (edited(PEOPLE, 1596, b"s\x0e\x0cREt\x01"), "encrypted"),
        (edited(SIGNED, 34, &[0; 8]), "system tablespace"),
    ] {
        let error = open(&file).unwrap_err().to_string();
        assert!(error.contains(words), "{error}, not {words}");
    }
}

#[test]
fn a_flipped_byte_is_a_checksum_failure_of_its_page_and_index() {
    for (file, rows) in [(SIGNED, 499), (PEOPLE, 200)] {
        for at in [3 * PAGE + 3000, 4 * PAGE - 1, 4 * PAGE - 5] {
            let survey = open(&edited(file, at, &[!file[at]])).unwrap().survey(None).unwrap();
            assert_eq!(survey.failed_pages, [PageNo(3)]);
            assert_eq!((survey.clustered().checksum_failures, survey.clustered().rows), (1, rows));
        }
    }
}

#[test]
fn the_rows_beyond_a_lost_leaf_are_still_counted() {
    let lost = open(SIGNED).unwrap().directory(PageNo(5), None).unwrap().records as u64;
    let survey = open(&edited(SIGNED, 5 * PAGE, &[0; PAGE])).unwrap().survey(None).unwrap();
    assert_eq!((survey.checksum_failures, survey.clustered().rows), (1, 499 - lost));
    assert!(survey.faults[0].contains("break at page 5"), "{:?}", survey.faults);
}

#[test]
fn cycles_are_reported() {
    let siblings = edited(SIGNED, 5 * PAGE + 12, &4u32.to_be_bytes());
    let record = open(SIGNED).unwrap().directory(PageNo(5), None).unwrap().slots[1].offset;
    let records = edited(SIGNED, 5 * PAGE + record - 2, &[0, 0]);
    for (file, words) in [(siblings, "link back"), (records, "record list")] {
        let survey = open(&file).unwrap().survey(None).unwrap();
        assert!(survey.faults[0].contains(words), "{:?}", survey.faults);
    }
}

/// The built files have no checksums, so the reader takes their edited pages for sound ones.
static SAMPLES: LazyLock<[Vec<u8>; 5]> = LazyLock::new(|| {
    let tree = || Tree::composite((1..60).map(|row| vec![signed(row / 9, 4), signed(row, 2)]));
    let redundant = Tree { format: Format::Redundant, per_page: 6, ..tree() };
    [SIGNED.to_vec(), PEOPLE.to_vec(), tree().file(), redundant.file(), dictionary::sample()]
});

/// Most edits fall on headers and directories, and write values that look like page numbers,
/// levels and offsets.
fn edits() -> impl Strategy<Value = Vec<(usize, usize, u16)>> {
    let page = prop_oneof![0..8usize, 0..64usize];
    let offset = prop_oneof![0..76usize, 0..200usize, PAGE - 40..PAGE - 1, 0..PAGE - 1];
    let value = prop_oneof![0..12u16, 0..PAGE as u16 + 9, any::<u16>(), Just(u16::MAX)];
    prop::collection::vec((page, offset, value), 1..12)
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn no_bytes_make_the_reader_panic_or_loop(
        sample in 0..SAMPLES.len(),
        edits in edits(),
        cut in prop::option::weighted(0.05, 0..9 * PAGE),
        key in prop_oneof![0..8i128, 0..500i128],
        key_type in prop::sample::select(vec![KeyType::Int, KeyType::BigintUnsigned]),
    ) {
        let mut file = SAMPLES[sample].clone();
        let pages = file.len() / PAGE;
        for &(page, offset, value) in &edits {
            put(&mut file, page % pages * PAGE + offset, &value.to_be_bytes());
        }
        file.truncate(cut.unwrap_or(usize::MAX));
        let Ok(mut space) = open(&file) else { return Ok(()) };
        if let Ok(survey) = space.survey(Some(key_type)).or_else(|_| space.survey(None)) {
            let counted: u64 = survey.indexes.iter().flat_map(|index| &index.pages_per_level).sum();
            prop_assert!(counted <= u64::from(survey.pages));
            prop_assert!(survey.indexes.iter().all(|index| (0.0..=1.0).contains(&index.leaf_fill)));
        }
        _ = space.search(Key(key), key_type);
        for (page, ..) in edits {
            _ = space.directory(PageNo((page % pages) as u32), Some(key_type));
        }
    }
}
