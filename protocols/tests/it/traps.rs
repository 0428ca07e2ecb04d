//! What the protocols must cost, and the cases that are easy to get wrong.

use smo_store::{Level, PageNo};

use super::*;

/// Splits and descents for each insert into the middle of a different full leaf.
fn near_split(choice: &Choice, layout: LayoutKind) -> (f64, f64) {
    let solo = Solo::new(choice, layout, Shape::new(16384, 8, 2500));
    solo.load((0..12_000).map(|i| i * 2));
    solo.put_all((0..2_000).map(|i| i * 769 % 2_000 * 12 + 5));
    solo.settle();
    let tally = solo.tally();
    (tally.count(Count::LeafSplits) as f64 / 2_000.0, tally.count(Count::Descents) as f64 / 2_000.0)
}

#[test]
fn every_insert_near_a_split_splits_and_descends_as_often_as_its_protocol_says() {
    for (choice, layout) in variants() {
        let (splits, descents) = near_split(&choice, layout);
        assert!(splits >= 0.99, "{choice}: {splits}");
        let expected = match choice.info().name {
            "classic" => 3.0..3.1,
            "polar" | "blink-olc" => 2.0..2.1,
            _ => 1.0..1.1,
        };
        assert!(expected.contains(&descents), "{choice}: {descents}");
    }
}

#[test]
fn descending_keys_above_a_full_leaf_do_not_each_get_a_page() {
    for (choice, layout) in variants() {
        let solo = Solo::new(&choice, layout, Shape::new(16384, 8, 8));
        solo.put_all((1..=661).chain((1_001..=30_000).rev()));
        assert!(
            solo.survey().leaf_pages < 140,
            "{choice}, {layout:?}: {}",
            solo.survey().leaf_pages
        );
    }
}

#[test]
fn a_full_inner_page_makes_room_for_its_high_key() {
    for name in ["polar", "polar:links=drop", "blink"] {
        let solo = Solo::new(&protocol(name), LayoutKind::InnoDb, Shape::new(16384, 8, 8_000));
        solo.put_all(0..6_000);
        assert!(solo.count(Count::InnerSplits) >= 3);
        assert_eq!(solo.survey().high_keys == 0, name == "polar:links=drop");
    }
}

#[test]
fn only_classic_uses_the_right_sibling() {
    for (choice, layout) in variants() {
        let solo = Solo::new(&choice, layout, tiny(6));
        solo.put_all((0..3_000).map(|i| i * 1_237 % 3_001));
        assert_eq!(solo.count(Count::SiblingInserts) > 0, choice.info().name == "classic");
    }
}

#[test]
fn a_guess_finds_the_row_or_misses() {
    for (choice, layout) in variants() {
        let solo = Solo::new(&choice, layout, tiny(4));
        solo.put_all(0..200);
        solo.delete_all((0..200).filter(|key| key % 5 != 0));
        solo.settle();
        for key in 0..200 {
            let guesses = (0..300).chain([u32::MAX]).map(PageNo::new);
            let hits = guesses
                .filter(|&guess| solo.tree.get_at(&solo.cx, guess, key, &mut [0; 8]))
                .count();
            assert_eq!(
                hits,
                usize::from(key % 5 == 0 && choice.info().tag_size == 0),
                "{choice}, key {key}"
            );
        }
    }
}

#[test]
fn a_page_holds_what_innodb_holds() {
    let limits = |value_size, level| {
        LayoutKind::InnoDb.limits(&Shape::new(16384, 8, value_size), Level::new(level))
    };
    assert_eq!(
        (limits(2500, 0).capacity, limits(8, 1).capacity, limits(8, 1).fenced_capacity),
        (6, 928, 927)
    );
    let error = LayoutKind::InnoDb.check(&Shape::new(16384, 8, 9_000)).unwrap_err().to_string();
    assert!(error.contains("at most 8090 bytes"), "{error}");
}

#[test]
fn a_choice_reads_and_prints() {
    let parse = |text| {
        Protocols::built_in()
            .parse(text)
            .map(|choice| choice.to_string())
            .unwrap_or_else(|error| error.to_string())
    };
    assert_eq!(parse("BLink:Allocator=OFF"), "blink:allocator=off");
    assert_eq!(parse("olc_buffered:flush=each"), "olc-buffered");
    for (text, hint) in [
        ("blnik", "blink"),
        ("blink:alocator=on", "allocator"),
        ("blink:allocator", "needs a value"),
        ("olc:x=1", "allocator"),
        ("null:x=1", "no options"),
    ] {
        assert!(parse(text).contains(hint), "{}", parse(text));
    }
}
