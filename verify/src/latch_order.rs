//! The latch order: the index, then pages top-down and left to right, then file space.
//!
//! A thread that breaks the order could deadlock under some schedule, so this finds in one what a
//! deadlock would need many for. A latch that is only tried, or is known to be free, is exempt.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::{Arc, OnceLock};

use smo_protocols::Tree;
use smo_runtime::{Class, Event, LatchId, Mode, Observer, Sim, Thread};
use smo_store::{Context, PageDump, PageNo};

use crate::failure::{Check, Failure};

/// Watches every thread of one run.
pub(crate) struct LatchOrder {
    trees: Vec<Arc<dyn Tree<Sim>>>,
    /// The most pages that a thread may hold on its way down.
    descent_pages: usize,
    first_breach: OnceLock<String>,
}

/// Watches one thread.
struct Watcher {
    order: Arc<LatchOrder>,
    name: String,
    held: RefCell<Vec<(LatchId, Mode)>>,
    /// How many phases of a structure modification it is in.
    phases: Cell<u32>,
    /// Reads pages unseen by the scheduler.
    onlooker: Context<Sim>,
    dumps: RefCell<[PageDump; 2]>,
}

impl LatchOrder {
    pub(crate) fn new(trees: Vec<Arc<dyn Tree<Sim>>>, descent_pages: Option<usize>) -> Arc<Self> {
        let descent_pages = descent_pages.unwrap_or(usize::MAX);
        Arc::new(Self { trees, descent_pages, first_breach: OnceLock::new() })
    }

    /// Watches `thread` until it ends.
    pub(crate) fn watch(self: &Arc<Self>, thread: &mut Thread<Sim>, name: &str) {
        thread.observe(Rc::new(Watcher {
            order: self.clone(),
            name: name.into(),
            held: RefCell::default(),
            phases: Cell::new(0),
            onlooker: Context::alone(),
            dumps: RefCell::default(),
        }));
    }

    /// Fails if any thread has broken the order.
    pub(crate) fn check(&self) -> Result<(), Failure> {
        self.first_breach
            .get()
            .map_or(Ok(()), |breach| Err(Failure::new(Check::LatchOrder, breach)))
    }
}

/// A latch's place in the order. The latches of pools, buffers and the log have none.
fn stage(latch: LatchId) -> Option<u8> {
    match latch.class {
        Class::Index => Some(0),
        Class::Root | Class::Inner | Class::Leaf => Some(1),
        Class::Space => Some(2),
        _ => None,
    }
}

impl Watcher {
    fn breach(&self, what: String) {
        // The threads of a failed run unwind in no order.
        if !std::thread::panicking() {
            _ = self.order.first_breach.set(format!("{} {what}", self.name));
        }
    }

    fn check_wait(&self, latch: LatchId, mode: Mode) {
        let held = self.held.borrow();
        for &(other, _) in held.iter() {
            if let Some(relation) = self.inversion(other, latch) {
                self.breach(format!("took {latch} while it held {other}, which {relation}"));
            }
        }
        // Inside a structure modification, only the S latches are a descent's.
        if latch.is_page() && (mode == Mode::Shared || self.phases.get() == 0) {
            let pages = 1 + held.iter().filter(|(other, _)| other.is_page()).count();
            let most = self.order.descent_pages;
            if pages > most {
                self.breach(format!(
                    "held {pages} pages on its way down to {latch}, and may hold {most}"
                ));
            }
        }
    }

    /// How `held` stands to `wanted`, if it should have been taken later.
    fn inversion(&self, held: LatchId, wanted: LatchId) -> Option<&'static str> {
        if stage(held)? > stage(wanted)? {
            return Some("comes later in the order");
        }
        if !(held.is_page() && wanted.is_page()) || held.class == Class::Root {
            return None;
        }
        // The thread has both pages now, so neither is half changed. One in no tree has no place.
        let [ours, theirs] = &mut *self.dumps.borrow_mut();
        let held = PageNo::new(held.number);
        self.order.trees.iter().map(|tree| tree.storage()).find(|tree| {
            tree.dump(&self.onlooker, held, ours).is_ok()
                && tree.dump(&self.onlooker, PageNo::new(wanted.number), theirs).is_ok()
        })?;
        let has_lower_keys = theirs.keys.first().zip(ours.keys.first()).is_some_and(|(a, b)| a < b);
        if theirs.level > ours.level {
            Some("is on a lower level")
        } else if theirs.level == ours.level && (theirs.next == Some(held) || has_lower_keys) {
            Some("is to its right")
        } else {
            None
        }
    }
}

impl Observer for Watcher {
    fn observe(&self, _now_ns: u64, event: Event) {
        match event {
            Event::Acquired { latch, mode, ordered } => {
                if ordered {
                    self.check_wait(latch, mode);
                }
                self.held.borrow_mut().push((latch, mode));
            }
            Event::Released { latch, mode } => {
                let mut held = self.held.borrow_mut();
                match held.iter().rposition(|&(other, how)| latch.is(other) && how == mode) {
                    Some(position) => _ = held.remove(position),
                    None => self.breach(format!("let go of {latch}, which it did not hold")),
                }
            }
            Event::Began(_) => self.phases.update(|phases| phases + 1),
            Event::Ended(_) => self.phases.update(|phases| phases - 1),
            _ => {}
        }
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        if let Some(&(latch, _)) = self.held.get_mut().first() {
            self.breach(format!("ended while it held {latch}"));
        }
    }
}

#[cfg(test)]
mod tests {
    use smo_runtime::Latch;

    use super::*;

    /// What is wrong with holding these latches in S, in this order, where two pages are allowed.
    fn breach(classes: &[Class]) -> Option<String> {
        let order = LatchOrder::new(Vec::new(), Some(2));
        let mut thread = Thread::alone();
        order.watch(&mut thread, "a reader");
        let latches: Vec<_> =
            classes.iter().zip(3..).map(|(&class, n)| Latch::new(LatchId::new(class, n))).collect();
        drop(latches.iter().map(|latch| latch.shared(&thread)).collect::<Vec<_>>());
        order.check().err().map(|failure| failure.detail)
    }

    #[test]
    fn space_comes_last_and_a_descent_holds_no_more_than_it_declares() {
        use Class::{Index, Inner, Leaf, Root, Space};
        assert_eq!(breach(&[Index, Root, Leaf, Space]), None);
        assert!(breach(&[Space, Leaf]).unwrap().contains("while it held the space latch"));
        assert!(breach(&[Root, Inner, Leaf]).unwrap().contains("held 3 pages on its way down"));
    }
}
