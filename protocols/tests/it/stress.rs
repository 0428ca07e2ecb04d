//! Real threads on tiny pages.

use smo_protocols::{Crew, CrewError};
use smo_runtime::{Cpus, Wait};
use smo_store::Error;

use super::*;

const KEYS: u64 = 600;

/// Even keys stay. Each odd key has one writer, which can therefore tell what it must read back.
fn churn(tree: &dyn Tree<Native>, cx: &Context<Native>, threads: u64) -> BTreeMap<Key, Vec<u8>> {
    let mut rng = fastrand::Rng::with_seed(cx.id() as u64);
    let mut own = BTreeMap::new();
    for stamp in 0..24_000 / threads {
        // Its keys come in runs of ten, so that it empties pages whatever the others do.
        let draw = rng.u64(..KEYS / threads);
        let key = ((draw / 10 * threads + cx.id() as u64) * 10 + draw % 10) * 2 + 1;
        let mut value = value_of(stamp, 8);
        match rng.u32(..16) {
            0 => {
                let rows = scan(tree, cx, key, 30);
                assert!(rows.is_sorted_by(|a, b| a.0 < b.0));
                let end = if rows.len() == 30 { rows[29].0 + 1 } else { 2 * KEYS };
                let evens = rows.iter().map(|row| row.0).filter(|key| key % 2 == 0);
                assert_eq!(
                    evens.collect::<Vec<_>>(),
                    (key..end).filter(|key| key % 8 == 0).collect::<Vec<_>>()
                );
            }
            1..4 => assert_eq!(tree.get(cx, key, &mut value).map(|_| &value), own.get(&key)),
            draw if (draw < 14) == (stamp * threads / 4_000).is_multiple_of(2) => {
                tree.put(cx, key, &value).unwrap();
                own.insert(key, value);
            }
            _ => {
                tree.delete(cx, key).unwrap();
                own.remove(&key);
            }
        }
        cx.complete();
    }
    own
}

#[test]
fn no_key_is_lost_and_scans_see_every_fixed_key_once() {
    for (choice, layout) in variants() {
        for (wait, threads) in
            [(Wait::Spin, 2), (Wait::Yield, 5), (Wait::Park, 12), (Wait::Innodb, 3)]
        {
            let tree = new_tree::<Native>(&choice, layout, tiny(4), threads, 4_000);
            let mut fixed = (0..2 * KEYS).step_by(8);
            tree.storage().load(&Context::alone(), 2, &mut |_| fixed.next()).unwrap();
            let crew = Crew::new(&[&*tree], threads, wait);
            let outcome =
                crew.run(&Cpus::unpinned(), |cx| Ok(churn(&*tree, cx, threads as u64))).unwrap();
            let mut expected: BTreeMap<_, _> = outcome.results.into_iter().flatten().collect();
            expected.extend((0..2 * KEYS).step_by(8).map(|key| (key, vec![0; 8])));
            assert!(contents(&*tree).1 == expected, "{choice}, {layout:?}, {wait:?}");
            assert!(outcome.tally.count(Count::Merges) > 20, "{choice}");
        }
    }
}

#[test]
fn threads_that_delete_every_row_leave_one_page() {
    for (choice, layout) in variants() {
        let tree = new_tree::<Native>(&choice, layout, tiny(4), 4, 4_000);
        let mut keys = 0..4_000;
        tree.storage().load(&Context::alone(), 4, &mut |_| keys.next()).unwrap();
        let delete = |cx: &Context<Native>| {
            (0..1_000).try_for_each(|i| tree.delete(cx, i * 4 + cx.id() as u64))
        };
        Crew::new(&[&*tree], 4, Wait::Park).run(&Cpus::unpinned(), delete).unwrap();
        let survey = contents(&*tree).0;
        assert_eq!(
            (survey.rows, survey.leaf_pages, survey.inner_pages),
            (0, 1, 0),
            "{choice}, {layout:?}"
        );
    }
}

#[test]
fn a_full_store_is_an_error_and_no_hang() {
    for (choice, layout) in variants() {
        let tree = new_tree::<Native>(&choice, layout, tiny(4), 6, 300);
        let fill = |cx: &Context<Native>| {
            (0..10_000).try_for_each(|i| tree.put(cx, i * 6 + cx.id() as u64, &[0; 8]).map(drop))
        };
        let outcome = Crew::new(&[&*tree], 6, Wait::Park).run(&Cpus::unpinned(), fill);
        assert!(
            matches!(outcome, Err(CrewError::Store(Error::Full { pages: 300 }))),
            "{choice}, {layout:?}"
        );
    }
}
