//! The trial of one crash: workers write under a random schedule until the disk stops, and what
//! recovery brings back is checked.

mod aim;
mod ledger;
mod outage;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use fastrand::Rng;
use smo_protocols::{Crew, CrewError, Tree};
use smo_runtime::{Sim, Thread};
use smo_store::{Context, Error, Key, Log, Recovery, Replay};

use self::aim::Sights;
use self::ledger::Ledger;
use self::outage::Outage;
use crate::call::Value;
use crate::case::{Case, Marks};
use crate::disk::{Ending, Fuse, Lie, MemoryDisk};
use crate::failure::{Check, Failure};
use crate::recover::{Recovered, Repaired};
use crate::scenario::Scenario;
use crate::script::Action;

/// The calls that first write the control file. Before them there is no store to recover.
const FOUNDING_CALLS: usize = 2;
/// Frames for any scenario's store, and the file's growth past it.
const RECOVERY_BYTES: u64 = 8 << 20;

pub(crate) fn run(case: &Case<'_>, lie: Lie) -> Result<Marks, Failure> {
    let scenario = Scenario::new(case.seed);
    let rng = &mut Rng::with_seed(!case.seed).fork();
    let outage = Outage::new(rng, &scenario);
    let disk = Arc::new(MemoryDisk::new(lie));
    let (ledger, checkpoints) = run_until_cut(case, &scenario, &outage, &disk)?;
    disk.restart(outage.ending, rng);

    let mut relapses = 0;
    let mut first = None;
    let mut after_torn_page = 0;
    for &(fuse, ending) in &outage.relapses {
        disk.light(fuse);
        let mut torn = false;
        match recover(case, &scenario, &disk, &mut |replay| torn = replay.restored_pages > 0) {
            Err(_) if disk.has_stopped() => {
                relapses += 1;
                after_torn_page += u64::from(torn);
            }
            recovered => first = first.or(Some(recovered?.0)),
        }
        disk.restart(ending, rng);
    }
    let (last, rows) = recover(case, &scenario, &disk, &mut |_| {})?;
    match &ledger {
        Some(ledger) => ledger.check(&rows, outage.promises_commits())?,
        None if rows.is_empty() => {}
        None => Ledger::new(&scenario.script.rows).check(&rows, true)?,
    }
    if outage.recovers_twice {
        disk.restart(Ending::PowerCut, rng);
        let (again, same_rows) = recover(case, &scenario, &disk, &mut |_| {})?;
        if (again.finished_smos, &again.trees, same_rows) != (0, &last.trees, rows) {
            return Err(Failure::new(
                Check::Recovery,
                "a power cut undid a recovery that had ended",
            ));
        }
    }

    let Recovered { replay, finished_smos, .. } = first.unwrap_or(last);
    Ok(vec![
        ("unfinished_smo".into(), finished_smos),
        // With nothing to replay, only a page from before the checkpoint could show it.
        ("checkpointed_smo".into(), if replay.mtrs == 0 { finished_smos } else { 0 }),
        ("checkpoint".into(), checkpoints),
        ("torn_page".into(), replay.restored_pages + replay.rebuilt_pages),
        ("torn_mtr".into(), (replay.torn_bytes > 0).into()),
        ("gap_in_log".into(), replay.gap.is_some().into()),
        ("pages_freed".into(), replay.free_pages),
        ("buffer_pool".into(), scenario.pool.is_some().into()),
        ("cut_in_load".into(), ledger.is_none().into()),
        ("cut_in_recovery".into(), relapses),
        ("cut_after_torn_page".into(), after_torn_page),
    ])
}

/// Returns what the workers wrote, unless the cut came before they began, and the checkpoints made.
fn run_until_cut(
    case: &Case<'_>,
    scenario: &Scenario,
    outage: &Outage,
    disk: &Arc<MemoryDisk>,
) -> Result<(Option<Ledger>, u64), Failure> {
    let protocol = case.protocol.to_string();
    let store = scenario.store(case, disk.clone())?;
    if scenario.pool.is_some() {
        store.clear_disk(&Context::alone(), &**disk, &protocol)?;
    }
    let tree = scenario.load(case, &store)?;
    if outage.armed_at.is_none() {
        disk.light(Fuse { calls: FOUNDING_CALLS + outage.fuse.calls, ..outage.fuse });
    }
    let log = match store.start_log(&Context::alone(), disk.clone(), outage.settings, &protocol) {
        Err(_) if disk.has_stopped() => return Ok((None, 0)),
        log => log?,
    };

    let notes = Mutex::new((0, Ledger::new(&scenario.script.rows)));
    let sights = &Sights::new(disk.clone(), outage.aim);
    let players = Players { tree: &*tree, log, disk, sights, scenario, outage, notes };
    let watch_workers = |thread: &mut Thread<Sim>, _: &str| {
        if thread.id() < scenario.workers {
            sights.watch(thread);
        }
    };
    let mut crew = Crew::new(&[&*tree], scenario.workers, scenario.wait);
    crew.on_start = &watch_workers;
    match crew.run(&scenario.simulation(case), |cx| players.play(cx)) {
        // To the run, a cut is a disk that fails. It must end with that error, and not stall.
        Err(CrewError::Store(Error::Disk(_))) if disk.has_stopped() => {}
        ending => _ = ending?,
    }
    let (_, ledger) = players.notes.into_inner().expect("no holder panics");
    Ok((Some(ledger), log.activity().checkpoints))
}

/// `on_replay` is told what was read, before anything is written.
fn recover(
    case: &Case<'_>,
    scenario: &Scenario,
    disk: &Arc<MemoryDisk>,
    on_replay: &mut dyn FnMut(&Replay),
) -> Result<(Recovered, BTreeMap<Key, Value>), Failure> {
    let failed = |error| Failure::new(Check::Recovery, error);
    let recovery = Recovery::read_within(disk.clone(), case.arena, RECOVERY_BYTES, scenario.pool);
    let recovery = recovery.map_err(failed)?;
    on_replay(&recovery.replay);
    let repaired = Repaired::new(recovery, case.protocol).map_err(failed)?;
    let mut rows = BTreeMap::new();
    let recovered = repaired.check(&mut |key, bytes| _ = rows.insert(key, Value::of(bytes)))?;
    Ok((recovered, rows))
}

/// Where the workers play the script's writes.
struct Players<'a> {
    tree: &'a dyn Tree<Sim>,
    log: &'a Log<Sim>,
    disk: &'a MemoryDisk,
    sights: &'a Sights,
    scenario: &'a Scenario,
    outage: &'a Outage,
    /// The operations taken, and the ledger. Never held across a scheduling point.
    notes: Mutex<(usize, Ledger)>,
}

impl Players<'_> {
    /// One worker.
    fn play(&self, cx: &Context<Sim>) -> Result<(), Error> {
        let mut bytes = vec![0; self.scenario.shape.value_size];
        loop {
            let mut written = 0;
            let writes = std::iter::from_fn(|| self.next_write(cx.id()));
            for (key, value) in writes.take(self.outage.transaction_len) {
                match value.map(|value| value.fill(&mut bytes)) {
                    Some(()) => _ = self.tree.put(cx, key, &bytes)?,
                    None => self.tree.delete(cx, key)?,
                }
                self.sights.operation_ended(cx.id());
                written += 1;
                cx.complete();
            }
            if written == 0 {
                return Ok(());
            }
            self.log.commit(cx)?;
            self.notes.lock().expect("no holder panics").1.acknowledge(cx.id());
        }
    }

    /// The script's next write whose key is free, until the disk has stopped.
    fn next_write(&self, worker: usize) -> Option<(Key, Option<Value>)> {
        let (taken, ledger) = &mut *self.notes.lock().expect("no holder panics");
        while !self.disk.has_stopped() {
            let &(key, action) = self.scenario.script.operations.get(*taken)?;
            if self.outage.armed_at == Some(*taken) {
                self.sights.arm(self.outage.fuse);
            }
            *taken += 1;
            let value = match action {
                Action::Put(value) => Some(value),
                Action::Delete => None,
                _ => continue,
            };
            if ledger.begin(worker, key, value) {
                return Some((key, value));
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use smo_protocols::Protocols;
    use smo_store::{Arena, FileId, LayoutKind};

    use super::*;

    #[test]
    fn a_disk_that_pretends_to_sync_any_one_file_is_caught() {
        let lies: [(Lie, &[Check]); 3] = [
            (|file| matches!(file, FileId::Redo(_)), &[Check::LostCommit, Check::Recovery]),
            (|file| file == FileId::Data, &[Check::Recovery]),
            (|file| file == FileId::Doublewrite, &[Check::Recovery]),
        ];
        let protocol = &Protocols::built_in().parse("blink").unwrap();
        let arena = &Arena::scrubbing();
        for (lie, checks) in lies {
            let case =
                |seed| Case { protocol, layout: LayoutKind::InnoDb, seed, plant: None, arena };
            let failure = (1..2_000).find_map(|seed| run(&case(seed), lie).err());
            assert!(failure.as_ref().is_some_and(|it| checks.contains(&it.check)), "{failure:?}");
        }
    }
}
