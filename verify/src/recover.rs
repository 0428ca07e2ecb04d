//! Recovering a store after its redo: the protocol's repairs, and then the checker.

use std::sync::Arc;

use smo_protocols::{Checker, Choice, Damage, Survey, Tree};
use smo_runtime::Native;
use smo_store::{Key, Recovery, Replay, Result, Store};

/// A store whose trees should be whole again.
pub struct Repaired {
    store: Arc<Store<Native>>,
    trees: Vec<Box<dyn Tree<Native>>>,
    replay: Replay,
    finished_smos: u64,
}

/// What it took to make a store whole, and what it holds.
pub struct Recovered {
    /// What the log held.
    pub replay: Replay,
    /// The structure modifications that the crash had left between two mtrs.
    pub finished_smos: u64,
    /// Each tree, as the checker found it.
    pub trees: Vec<Survey>,
}

impl Repaired {
    /// Lets `protocol` finish what the crash interrupted, durably.
    pub fn new(recovery: Recovery, protocol: &Choice) -> Result<Self> {
        let store = recovery.store.clone();
        let stored = recovery.trees.clone();
        let replay = recovery.replay.clone();
        recovery.finish(|cx| {
            let trees = stored.iter().map(|it| protocol.create(cx, &store, it.layout, it.shape));
            let trees = trees.collect::<Result<Vec<_>>>()?;
            let finished_smos = trees.iter().map(|tree| tree.recover(cx)).sum::<Result<u64>>()?;
            Ok(Self { store, trees, replay, finished_smos })
        })
    }

    /// Checks every tree and the free space, and shows `visit` each row.
    pub fn check(self, visit: &mut dyn FnMut(Key, &[u8])) -> Result<Recovered, Damage> {
        let mut checker = Checker::new(&self.store);
        let trees = self.trees.iter().map(|tree| checker.tree(tree.storage(), visit));
        let trees = trees.collect::<Result<_, _>>()?;
        checker.finish()?;
        Ok(Recovered { replay: self.replay, finished_smos: self.finished_smos, trees })
    }
}
