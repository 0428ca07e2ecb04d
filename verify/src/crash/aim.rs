//! Aiming a cut at the moments that recovery finds hardest.
//!
//! A cut at a random moment seldom falls between two mtrs of a structure modification (SMO), and
//! more seldom still while a second one is under way. The sights know no protocol: an SMO is any
//! operation from the moment that it names a phase.

use std::rc::Rc;
use std::sync::{Arc, Mutex, MutexGuard};

use smo_runtime::{Event, Observer, Sim, Thread};

use crate::disk::{Fuse, MemoryDisk};

/// The moment at which the fuse is lit, once the sights are armed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Aim {
    AtOnce,
    /// A phase of an SMO begins.
    Smo,
    /// A phase begins while another worker's SMO is unfinished.
    OverlappingSmos,
    /// An SMO ends, and has overtaken an unfinished one that began with another phase.
    OvertakingSmo,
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
    /// The unfinished SMOs, oldest first.
    smos: Vec<Smo>,
}

struct Smo {
    worker: usize,
    first_phase: &'static str,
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
            _ => self.state().fuse = Some(fuse),
        }
    }

    pub(super) fn operation_ended(&self, worker: usize) {
        let state = &mut *self.state();
        let Some(place) = state.smos.iter().position(|smo| smo.worker == worker) else { return };
        let ended = state.smos.remove(place);
        if state.smos[..place].iter().any(|older| older.first_phase != ended.first_phase) {
            self.reach(Aim::OvertakingSmo, state);
        }
    }

    fn phase_began(&self, worker: usize, phase: &'static str) {
        let state = &mut *self.state();
        if state.smos.iter().all(|smo| smo.worker != worker) {
            state.smos.push(Smo { worker, first_phase: phase });
        }
        self.reach(Aim::Smo, state);
        if state.smos.len() > 1 {
            self.reach(Aim::OverlappingSmos, state);
        }
    }

    /// Lights the fuse, if the sights are armed and this is the `moment` aimed at.
    fn reach(&self, moment: Aim, state: &mut State) {
        if let Some(fuse) = state.fuse.take_if(|_| moment == self.aim) {
            self.disk.light(fuse);
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().expect("no holder panics")
    }
}

impl Observer for Watcher {
    fn observe(&self, _now_ns: u64, event: Event) {
        if let Event::Began(phase) = event {
            self.sights.phase_began(self.worker, phase);
        }
    }
}
