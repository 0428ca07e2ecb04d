//! Where a thread's time goes, when it does not go to useful work.

use std::cell::Cell;

use crate::{Class, Holding, Tally};

pub(crate) const PICOS_A_NS: u64 = 1000;

#[derive(Default)]
pub(crate) struct Account {
    pub(crate) wait_ns: [Cell<u64>; Class::ALL.len()],
    /// By class of latch, and then of all other words.
    pub(crate) transfer_ps: [Cell<u64>; Class::ALL.len() + 1],
    pub(crate) holding_ns: [Cell<u64>; Holding::ALL.len()],
    pub(crate) frame_ns: Cell<u64>,
    pub(crate) failed_ns: Cell<u64>,
    pub(crate) waking_ns: Cell<u64>,
    /// All that has ever been booked.
    pub(crate) booked_ps: Cell<u64>,
    pub(crate) is_waiting: Cell<bool>,
    pub(crate) mark: Cell<Mark>,
}

/// The last known moment before the present attempt, and the totals then.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mark {
    pub(crate) ns: u64,
    pub(crate) descents: u64,
    pub(crate) booked_ps: u64,
}

impl Account {
    pub(crate) fn book_ns(&self, to: &Cell<u64>, ns: u64) {
        to.update(|sum| sum + ns);
        self.booked_ps.update(|sum| sum.wrapping_add(ns.wrapping_mul(PICOS_A_NS)));
    }

    /// Moves the times into `tally`.
    pub(crate) fn empty_into(&self, tally: &mut Tally) {
        tally.wait_ns = self.wait_ns.each_ref().map(Cell::take);
        tally.transfer_ns = self.transfer_ps.each_ref().map(|ps| ps.take() / PICOS_A_NS);
        tally.holding_ns = self.holding_ns.each_ref().map(Cell::take);
        tally.frame_ns = self.frame_ns.take();
        tally.failed_ns = self.failed_ns.take();
        tally.waking_ns = self.waking_ns.take();
    }
}
