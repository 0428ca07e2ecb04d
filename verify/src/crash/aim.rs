//! Aiming a cut at the moments that recovery finds hardest.
//!
//! A cut at a random moment seldom falls between two mtrs of a structure modification (SMO), and
//! more seldom still while a second one is under way. The sights know no protocol: an SMO is any
//! operation from the moment that it names a phase.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::{Arc, Mutex, MutexGuard};

use smo_runtime::{Event, Observer, Sim, Thread};

use super::disk::{Fuse, MemoryDisk};

/// The moment at which the fuse is lit, once the sights are armed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Aim {
    AtOnce,
    /// A phase of an SMO begins.
    Smo,
    /// A phase begins while another worker's SMO is unfinished.
    OverlappingSmos,
}

/// Watches the workers, and lights the disk's fuse at the moment aimed at.
pub(super) struct Sights {
    disk: Arc<MemoryDisk>,
    aim: Aim,
    /// Never held across a scheduling point.
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// The fuse, from arming until it is lit.
    fuse: Option<Fuse>,
    /// The workers that are in an SMO.
    reshaping: BTreeSet<usize>,
}

struct Watcher {
    sights: Arc<Sights>,
    worker: usize,
}

impl Sights {
    pub(super) fn new(disk: Arc<MemoryDisk>, aim: Aim) -> Arc<Self> {
        Arc::new(Self { disk, aim, state: Mutex::default() })
    }

    pub(super) fn watch(self: &Arc<Self>, worker: &mut Thread<Sim>) {
        worker.observe(Rc::new(Watcher { sights: self.clone(), worker: worker.id() }));
    }

    pub(super) fn arm(&self, fuse: Fuse) {
        match self.aim {
            Aim::AtOnce => self.disk.light(fuse),
            Aim::Smo | Aim::OverlappingSmos => self.state().fuse = Some(fuse),
        }
    }

    pub(super) fn operation_ended(&self, worker: usize) {
        self.state().reshaping.remove(&worker);
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().expect("no holder panics")
    }
}

impl Observer for Watcher {
    fn observe(&self, _now_ns: u64, event: Event) {
        if let Event::Began(_) = event {
            let mut state = self.sights.state();
            state.reshaping.insert(self.worker);
            let is_due = self.sights.aim == Aim::Smo || state.reshaping.len() > 1;
            if let Some(fuse) = state.fuse.take_if(|_| is_due) {
                self.sights.disk.light(fuse);
            }
        }
    }
}
