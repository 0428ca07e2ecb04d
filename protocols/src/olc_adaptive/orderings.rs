//! The memory orderings of the ring and the switch, under loom.

use smo_model::{DEADLOCK, Loom, Scenario, Step, Weakness};
use smo_runtime::{Fault, Thread};
use smo_store::Key;

use super::{Ring, Switch};
use crate::common::BufferedWrite;

const WRONG: &str = "a write was read with a value that was never its key's";

/// A closed ring of two segments, each of one entry.
fn closed() -> Ring<Loom> {
    Ring::new(2, 1, size_of::<Key>())
}

fn open() -> Ring<Loom> {
    let ring = closed();
    ring.open(&Thread::alone());
    ring
}

/// It holds the keys 1 and 2, so the next write takes the place of 1.
fn full() -> Ring<Loom> {
    let ring = open();
    append(&ring, &Thread::alone(), 1);
    append(&ring, &Thread::alone(), 2);
    ring
}

/// A row's value is its key. Returns the ticket.
fn append(ring: &Ring<Loom>, thread: &Thread<Loom>, key: Key) -> Option<u64> {
    ring.append(thread, key, Some(&key.to_le_bytes()))
}

fn finds(ring: &Ring<Loom>, thread: &Thread<Loom>, key: Key) -> bool {
    let mut value = [0; size_of::<Key>()];
    let newest = ring.newest_first(thread, |other| other == key).next();
    let found = newest.is_some_and(|item| ring.read(thread, &item, &mut value));
    assert!(!found || value == key.to_le_bytes(), "{WRONG}");
    found
}

/// The one write of the segment at `ticket`, as its flusher lists it.
fn collect(ring: &Ring<Loom>, thread: &Thread<Loom>, ticket: u64) -> BufferedWrite {
    let mut items = Vec::new();
    ring.collect(thread, ring.segment_of(ticket), &mut items);
    let mut value = [0; size_of::<Key>()];
    ring.read_unchecked(thread, &items[0], &mut value);
    assert!(items[0].key != 0 && value == items[0].key.to_le_bytes(), "{WRONG}");
    items[0]
}

#[test]
fn two_threads_cannot_both_miss_the_others_put() {
    const BOTH_MISSED: &str = "both gets missed";
    let put_then_get: Step<Ring<Loom>, bool> = |ring, thread| {
        let mine = 1 + thread.id() as Key;
        append(ring, &thread, mine);
        finds(ring, &thread, 3 - mine)
    };
    Scenario::new(open, &[put_then_get; 2])
        .then(|_, found| assert!(found.contains(&true), "{BOTH_MISSED}"))
        .holds()
        .fails_with(Weakness::NoFullFence, BOTH_MISSED);
}

/// The reader's last look at what is flushed needs no fence before it, since each word of an entry
/// is stored with release and loaded with acquire.
#[test]
fn a_lapped_place_never_lends_a_row_another_value() {
    let lap: Step<Ring<Loom>> = |ring, thread| _ = append(ring, &thread, 3);
    let flush: Step<Ring<Loom>> = |ring, thread| ring.advance(&thread);
    let read: Step<Ring<Loom>> = |ring, thread| _ = finds(ring, &thread, 1);
    Scenario::new(full, &[flush, lap, read])
        .with_preemptions(2)
        .holds()
        .fails_with(Weakness::RelaxedStores, WRONG)
        .fails_with(Weakness::RelaxedLoads, WRONG);
}

#[test]
fn a_writer_waits_until_its_place_is_flushed_and_no_longer() {
    let lap: Step<Ring<Loom>> = |ring, thread| assert_eq!(append(ring, &thread, 3), Some(2));
    let flush: Step<Ring<Loom>> = |ring, thread| {
        assert_eq!(collect(ring, &thread, 0).key, 1);
        ring.advance(&thread);
    };
    Scenario::new(full, &[lap, flush])
        .holds()
        .fails_with(Weakness::BlindPark, DEADLOCK)
        .fails_with(Weakness::Fault(Fault::LostWakeUp), DEADLOCK);
}

#[test]
fn whoever_closes_the_ring_sees_every_write_that_it_took() {
    let write: Step<Ring<Loom>, bool> = |ring, thread| append(ring, &thread, 1).is_some();
    let close: Step<Ring<Loom>, bool> =
        |ring, thread| ring.close(&thread) == Some(1) && collect(ring, &thread, 0).key == 1;
    Scenario::new(open, &[write, close])
        .then(|_, written| assert_eq!(written[0], written[1]))
        .holds()
        .fails_with(Weakness::RelaxedStores, WRONG)
        .fails_with(Weakness::RelaxedLoads, WRONG);
}

#[test]
fn a_key_in_an_earlier_unflushed_segment_is_contested() {
    const OVERTAKEN: &str = "a newer write could reach the tree first";
    let same_key_twice = || {
        let ring = open();
        append(&ring, &Thread::alone(), 1);
        append(&ring, &Thread::alone(), 1);
        ring
    };
    let flush: Step<Ring<Loom>, usize> = |ring, thread| {
        let ticket = thread.id() as u64;
        ring.contested(&thread, ticket, &[collect(ring, &thread, ticket)]).len()
    };
    Scenario::new(same_key_twice, &[flush; 2])
        .then(|_, contested| assert_eq!(contested, [0, 1], "{OVERTAKEN}"))
        .holds()
        .fails_with(Weakness::RelaxedStores, OVERTAKEN)
        .fails_with(Weakness::RelaxedLoads, OVERTAKEN);
}

/// The writer saw the ring open in an earlier episode, so it does not look at the mode first.
#[test]
fn the_mode_leaves_direct_before_the_ring_takes_a_write() {
    const UNSEEN: &str = "a get would not look in the ring for its own put";
    type Model = (Switch<Loom>, Ring<Loom>);
    let turn_on: Step<Model> =
        |(switch, ring), thread| switch.score_put(&thread, 1, true, || ring.open(&thread));
    let write: Step<Model> = |(switch, ring), thread| {
        if append(ring, &thread, 1).is_some() {
            assert!(!switch.mode(&thread).is_direct(), "{UNSEEN}");
        }
    };
    Scenario::new(|| (Switch::new(2, 1), closed()), &[turn_on, write])
        .holds()
        .fails_with(Weakness::RelaxedStores, UNSEEN);
}
