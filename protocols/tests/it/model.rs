//! One thread against a `BTreeMap`.

use super::*;

/// Grows and shrinks the tree in waves, with runs of neighbouring keys among the random ones.
fn agrees_with_a_map(choice: &Choice, layout: LayoutKind, shape: Shape, keys: u64, seed: u64) {
    let case = format!("{choice}, {layout:?}, {shape:?}, seed {seed}");
    let solo = Solo::new(choice, layout, shape);
    let mut model = BTreeMap::new();
    let tree = &*solo.tree;
    let cx = &solo.cx;
    let largest = if shape.key_size == 4 { u32::MAX.into() } else { u64::MAX };
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut place = 0;
    let mut step = 1;
    for wave in 0..6 {
        for stamp in 0..keys * 2 {
            if rng.u32(..8 << (wave / 2 * 2)) == 0 || step == 0 {
                place = rng.u64(..keys);
                step = [0, 1, keys - 1][rng.usize(..3)];
            }
            place = (place + step) % keys;
            let key = if place == keys - 1 { largest } else { place };
            match rng.u32(..20) {
                0 => {
                    let expected: Vec<_> = model
                        .range(key..)
                        .take(12)
                        .map(|(&key, value)| (key, Vec::clone(value)))
                        .collect();
                    assert_eq!(scan(tree, cx, key, 12), expected, "{case}");
                }
                1..4 => {
                    let mut value = vec![0; shape.value_size];
                    assert_eq!(
                        tree.get(cx, key, &mut value).map(|_| &value),
                        model.get(&key),
                        "{case}"
                    );
                }
                draw if (draw < 19) == (wave % 2 == 0) => {
                    let value = value_of(stamp, shape.value_size);
                    tree.put(cx, key, &value).unwrap();
                    model.insert(key, value);
                }
                _ => {
                    tree.delete(cx, key).unwrap();
                    model.remove(&key);
                }
            }
        }
        solo.settle();
        assert!(contents(tree).1 == model, "{case}");
    }
    let mut rest: Vec<_> = model.into_keys().collect();
    rng.shuffle(&mut rest);
    solo.delete_all(rest);
    let survey = solo.survey();
    assert_eq!((survey.rows, survey.leaf_pages, survey.inner_pages), (0, 1, 0), "{case}");
}

#[test]
fn deep_trees_agree_with_a_map() {
    for (choice, layout) in variants() {
        for (seed, cap) in [4, 4, 5, 6, 9, 20, 33].into_iter().enumerate() {
            agrees_with_a_map(&choice, layout, tiny(cap), 1_200, seed as u64);
        }
    }
}

#[test]
fn full_pages_of_every_shape_agree_with_a_map() {
    let shapes = [
        (4096, 4, 0, 3_000),
        (4096, 8, 1900, 600),
        (4096, 700, 3, 800),
        (8192, 200, 101, 3_000),
        (65536, 4, 1, 9_000),
    ];
    for (choice, layout) in variants() {
        for (seed, (page_size, key_size, value_size, keys)) in shapes.into_iter().enumerate() {
            agrees_with_a_map(
                &choice,
                layout,
                Shape::new(page_size, key_size, value_size),
                keys,
                seed as u64,
            );
        }
    }
}

#[test]
fn a_loaded_tree_empties_to_one_page_from_either_end() {
    for (choice, layout) in variants() {
        for descending in [false, true] {
            let solo = Solo::new(&choice, layout, tiny(5));
            solo.load(0..2_000);
            assert_eq!((solo.survey().leaf_pages, solo.survey().height), (400, 5));
            solo.delete_all((0..2_000).map(|key| if descending { 1_999 - key } else { key }));
            assert_eq!(
                (solo.survey().leaf_pages, solo.survey().inner_pages),
                (1, 0),
                "{choice}, {layout:?}"
            );
        }
    }
}

#[test]
fn a_queue_reuses_its_pages() {
    for (choice, layout) in variants() {
        let solo = Solo::new(&choice, layout, Shape::new(4096, 8, 200));
        solo.load(0..10_000);
        let peaks = [0..10_000, 10_000..100_000].map(|keys| {
            for key in keys {
                solo.put_all([10_000 + key]);
                solo.delete_all([key]);
            }
            solo.tree.storage().index().store().peak_pages(&solo.cx)
        });
        assert!(peaks[1] * 10 <= peaks[0] * 12, "{choice}, {layout:?}: {peaks:?}");
        assert_eq!(solo.survey().rows, 10_000);
    }
}
