//! Splits that stopped between two mtrs, which running out of pages leaves just as a crash does.

use super::*;

#[test]
fn recovery_finishes_an_interrupted_cascade() {
    for name in ["polar", "polar:links=drop", "blink:allocator=off"] {
        for &layout in <LayoutKind as clap::ValueEnum>::value_variants() {
            let mut finished = 0;
            for capacity in 40..80 {
                let mut config = StoreConfig::new(4096, capacity, 1);
                config.extent = 1;
                let cx = &Context::<Native>::alone();
                let store = Store::new(&Arena::default(), config).unwrap();
                let tree = protocol(name).create(cx, &store, layout, tiny(4)).unwrap();
                let index = tree.storage().index();
                let spare = index.allocate::<8>(cx, smo_store::Level::new(1)).unwrap();
                let acknowledged =
                    (0..).take_while(|&key| tree.put(cx, key, &[0; 8]).is_ok()).count() as u64;

                spare.into_iter().for_each(|page| index.free(cx, page, smo_store::Level::new(1)));
                let sound = check(tree.storage(), &mut |_, _| {}).is_ok();
                let repairs = tree.recover(cx).unwrap();
                assert_eq!(repairs == 0, sound);
                // The row whose split was interrupted is in, though its put failed.
                assert_eq!(contents(&*tree).0.rows, acknowledged + repairs);
                finished += repairs;
            }
            assert!(finished > 0, "{name}, {layout:?}");
        }
    }
}
