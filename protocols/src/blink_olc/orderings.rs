//! The memory orderings of a post and its answer, under loom.

use smo_model::{Loom, Scenario, Step, Weakness};
use smo_store::{Context, PageNo};

use super::slots::{Answer, Slots};

/// Long enough to overflow its slot.
const VALUE: [u8; 56] = [7; 56];
const TORN: &str = "a mark was seen before what it stands for";

#[test]
fn a_post_and_its_answer_are_whole_once_they_are_marked() {
    let poster: Step<Slots<Loom>> = |slots, thread| {
        let cx = Context::new(thread);
        slots.post(&cx, 5, Some(&VALUE));
        if let Some(answer) = slots.take_answer(&cx) {
            assert!(matches!(answer, Answer::Made(leaf) if leaf.get() == 9), "{TORN}");
        }
    };
    let combiner: Step<Slots<Loom>> = |slots, thread| {
        let cx = Context::new(thread);
        if let Some(post) = slots.fetch(&cx)(0) {
            let mut buffer = [0; 56];
            assert!(post.key == 5 && slots.value(&cx, post, &mut buffer) == Some(&VALUE), "{TORN}");
            slots.answer(&cx, 0, Answer::Made(PageNo::new(9)));
        }
    };
    let one_slot = || Slots::repeated(1, VALUE.len()).next().unwrap();
    Scenario::new(one_slot, &[poster, combiner])
        .holds()
        .fails_with(Weakness::RelaxedStores, TORN)
        .fails_with(Weakness::RelaxedLoads, TORN);
}
