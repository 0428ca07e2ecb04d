//! The latches that a thread holds, kept only so that a wait for the disk can be booked to them.

use std::cell::{Cell, RefCell};

use crate::{Class, Event, Holding, LatchId, Mode};

#[derive(Default)]
pub(crate) struct Holds {
    is_on: Cell<bool>,
    /// The index latches and the pages above the leaves that were taken since it was turned on.
    held: RefCell<Vec<(LatchId, Mode)>>,
}

impl Holds {
    pub(crate) fn turn_on(&self) {
        self.is_on.set(true);
    }

    pub(crate) fn note(&self, event: Event) {
        let mut held = self.held.borrow_mut();
        match event {
            Event::Acquired { latch, mode, .. }
                if self.is_on.get()
                    && matches!(latch.class, Class::Index | Class::Root | Class::Inner) =>
            {
                held.push((latch, mode));
            }
            Event::Released { latch, .. } => held.retain(|&(other, _)| !latch.is(other)),
            _ => {}
        }
    }

    pub(crate) fn highest(&self) -> Option<Holding> {
        let kind = |&(latch, mode): &(LatchId, Mode)| match (latch.class, mode) {
            (Class::Index, Mode::Shared) => Holding::IndexShared,
            (Class::Index, _) => Holding::IndexExclusive,
            _ => Holding::Inner,
        };
        self.held.borrow().iter().map(kind).min()
    }
}
