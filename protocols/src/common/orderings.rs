//! The memory orderings of a buffer's entries, under loom.

use smo_model::{Loom, Scenario, Step, Weakness};

use super::{Entries, Tag};

/// It ends in a part of a word, which is written and read apart from the whole ones.
const VALUE: [u8; 12] = *b"twelve bytes";
const KEY: u64 = 7;

fn two_entries() -> Entries<Loom> {
    Entries::new(2, VALUE.len())
}

#[test]
fn a_published_entry_is_seen_whole() {
    const TORN: &str = "a tag was seen before its row";
    let write: Step<Entries<Loom>> = |entries, thread| {
        entries.fill(&thread, 0, KEY, &VALUE);
        entries.publish(&thread, 0, Tag::lowest_of(1));
    };
    let read: Step<Entries<Loom>> = |entries, thread| {
        if entries.tag(0) != Tag::OLDEST {
            let mut value = [0; VALUE.len()];
            entries.read_value(&thread, 0, &mut value);
            assert_eq!((entries.key(0), value), (KEY, VALUE), "{TORN}");
        }
    };
    Scenario::new(two_entries, &[write, read])
        .holds()
        .fails_with(Weakness::RelaxedStores, TORN)
        .fails_with(Weakness::RelaxedLoads, TORN);
}
