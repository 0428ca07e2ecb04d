//! Noticing a trial that never returns.
//!
//! A loop that touches no shared state, such as a walk round a damaged page's list, passes no
//! scheduling point. So the simulator can neither see it nor end it.

use std::collections::BTreeMap;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard};
use std::time::Duration;

/// Patience is counted in ticks, so that a process that was suspended has not hung.
const TICKS: u32 = 30;

/// The seeds that are running, and for how many ticks each has been.
#[derive(Default)]
pub(crate) struct Watchdog(Mutex<BTreeMap<u64, u32>>);

impl Watchdog {
    /// Runs `work`. Tells `on_hang`, on another thread, the seed of a trial that outlasts `patience`.
    pub(crate) fn guard<T>(
        patience: Duration,
        on_hang: impl FnOnce(u64) + Send,
        work: impl FnOnce(&Self) -> T,
    ) -> T {
        let watchdog = &Self::default();
        std::thread::scope(|scope| {
            let (_working, ended) = mpsc::channel::<()>();
            scope.spawn(move || {
                while ended.recv_timeout(patience / TICKS) == Err(RecvTimeoutError::Timeout) {
                    if let Some(seed) = watchdog.tick() {
                        return on_hang(seed);
                    }
                }
            });
            work(watchdog)
        })
    }

    /// Runs the trial of this seed.
    pub(crate) fn watch<T>(&self, seed: u64, trial: impl FnOnce() -> T) -> T {
        self.running().insert(seed, 0);
        let ending = trial();
        self.running().remove(&seed);
        ending
    }

    fn tick(&self) -> Option<u64> {
        self.running().iter_mut().find_map(|(&seed, ticks)| {
            *ticks += 1;
            (*ticks > TICKS).then_some(seed)
        })
    }

    fn running(&self) -> MutexGuard<'_, BTreeMap<u64, u32>> {
        self.0.lock().expect("no holder panics")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_trial_that_hangs_is_named_and_not_one_that_ended() {
        let (bark, heard) = mpsc::channel();
        let seed = Watchdog::guard(
            Duration::from_millis(300),
            |seed| bark.send(seed).unwrap(),
            |watchdog| {
                watchdog.watch(6, || ());
                watchdog.watch(7, || heard.recv())
            },
        );
        assert_eq!(seed, Ok(7));
    }
}
