//! A disk in memory that stops at a chosen call, and then loses what a real one might.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard};

use fastrand::Rng;
use smo_store::{Disk, Error, FileId, Result, SECTOR, Scratch};

use crate::script::{below, one_of};

/// How a disk comes to stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    /// Each sector that was not synced is kept or lost.
    PowerCut,
    /// Only the process dies, or finds the disk full. What it wrote stays in the cache, unsynced.
    Kill,
}

/// How much longer a disk works.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fuse {
    /// The writes, syncs and removals that still succeed. The next is cut short, and all fail.
    pub(crate) calls: usize,
    /// If set, calls on other files do not count.
    pub(crate) file: Option<FileId>,
}

#[derive(Default)]
struct File {
    /// What a read sees.
    cached: Vec<u8>,
    /// What is sure to outlive a power cut. A file that was never synced may not even be there.
    durable: Option<Vec<u8>>,
    /// Each sector written since, in order: its offset and its bytes.
    unsynced: Vec<(usize, Vec<u8>)>,
}

#[derive(Default)]
struct State {
    files: BTreeMap<FileId, File>,
    fuse: Option<Fuse>,
    stopped: bool,
}

/// Says whether a disk only pretends to sync a file: a fault, to show that the checks can fail.
pub(crate) type Lie = fn(FileId) -> bool;

pub(crate) struct MemoryDisk {
    /// Never held across a scheduling point, so it orders nothing.
    state: Mutex<State>,
    lie: Lie,
}

impl MemoryDisk {
    pub(crate) fn new(lie: Lie) -> Self {
        Self { state: Mutex::default(), lie }
    }

    pub(crate) fn honest() -> Self {
        Self::new(|_| false)
    }

    pub(crate) fn light(&self, fuse: Fuse) {
        self.state().fuse = Some(fuse);
    }

    pub(crate) fn has_stopped(&self) -> bool {
        self.state().stopped
    }

    /// Ends this life of the disk, and begins the next.
    pub(crate) fn restart(&self, ending: Ending, rng: &mut Rng) {
        let mut state = self.state();
        state.fuse = None;
        state.stopped = false;
        if ending == Ending::PowerCut {
            state.files.retain(|_, file| file.lose_power(rng));
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().expect("no holder panics")
    }
}

impl State {
    /// Fails if the disk has stopped, or stops now.
    fn spend(&mut self, on: FileId) -> Result<()> {
        if let Some(fuse) = self.fuse.as_mut().filter(|it| it.file.is_none_or(|file| file == on)) {
            self.stopped |= fuse.calls == 0;
            fuse.calls = fuse.calls.saturating_sub(1);
        }
        if self.stopped {
            Err(Error::Disk("the simulated disk has stopped".into()))
        } else {
            Ok(())
        }
    }
}

impl File {
    /// Keeps some of the unsynced sectors, in any order. Says whether the file is still there.
    fn lose_power(&mut self, rng: &mut Rng) -> bool {
        if self.durable.is_none() && below(rng, 4) == 0 {
            return false;
        }
        let written = self.unsynced.len();
        let kept_in_8 = one_of(rng, &[0, 4, 7, 8, 8]);
        let reached = if rng.bool() { written } else { below(rng, written + 1) };
        let durable = self.durable.get_or_insert_default();
        for (offset, sector) in self.unsynced.drain(..).take(reached) {
            if below(rng, 8) < kept_in_8 {
                put(durable, offset, &sector);
            }
        }
        self.cached.clone_from(durable);
        true
    }
}

fn put(file: &mut Vec<u8>, offset: usize, bytes: &[u8]) {
    let end = offset + bytes.len();
    file.resize(file.len().max(end), 0);
    file[offset..end].copy_from_slice(bytes);
}

impl Disk for MemoryDisk {
    fn files(&self) -> Result<Vec<(FileId, u64)>> {
        Ok(self.state().files.iter().map(|(&id, file)| (id, file.cached.len() as u64)).collect())
    }

    fn read(&self, id: FileId, offset: u64, out: &mut [u8]) -> Result<usize> {
        let state = self.state();
        let rest = state.files.get(&id).and_then(|file| file.cached.get(offset as usize..));
        let rest = rest.unwrap_or_default();
        let len = rest.len().min(out.len());
        out[..len].copy_from_slice(&rest[..len]);
        Ok(len)
    }

    fn write(&self, id: FileId, offset: u64, bytes: &[u8]) -> Result<()> {
        let mut state = self.state();
        let had_stopped = state.stopped;
        let outcome = state.spend(id);
        let sectors = match (had_stopped, &outcome) {
            (true, _) => return outcome,
            (_, Err(_)) => bytes.len() / SECTOR / 2,
            (_, Ok(())) => usize::MAX,
        };
        let file = state.files.entry(id).or_default();
        let offsets = (offset as usize..).step_by(SECTOR);
        for (offset, sector) in offsets.zip(bytes.chunks(SECTOR)).take(sectors) {
            put(&mut file.cached, offset, sector);
            file.unsynced.push((offset, sector.to_vec()));
        }
        outcome
    }

    fn sync(&self, id: FileId) -> Result<()> {
        let mut state = self.state();
        state.spend(id)?;
        if let Some(file) = state.files.get_mut(&id).filter(|_| !(self.lie)(id)) {
            let durable = file.durable.get_or_insert_default();
            file.unsynced.drain(..).for_each(|(offset, sector)| put(durable, offset, &sector));
        }
        Ok(())
    }

    fn remove(&self, id: FileId) -> Result<()> {
        let mut state = self.state();
        state.spend(id).map(|()| _ = state.files.remove(&id))
    }

    fn scratch(&self) -> Arc<dyn Disk> {
        Arc::new(Scratch(Self::honest()))
    }
}
