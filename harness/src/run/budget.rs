//! Fitting a run into memory.

use smo_runtime::Sim;
use smo_store::{BufferConfig, StoreConfig};
use smo_text::format::bytes;
use smo_text::require;

use super::job::Job;
use super::pool;
use super::settings::Settings;
use crate::error::Result;

/// The program itself, and the checker.
const BASE_BYTES: u64 = 16 << 20;
/// A worker's histograms, and the part of its stack that it uses.
const WORKER_BYTES: u64 = 400 << 10;
/// What a buffer pool notes of each page, in memory or not.
const ENTRY_BYTES: u64 = 9;
/// Thread ids that a store keeps for the trees' background threads.
const BACKGROUND_THREADS: usize = 16;
/// A guess at one core's transactions a second, to prepare frames for a run that the clock ends.
const LIKELY_RATE: u64 = 2_000_000;

/// What a run may use, and what it is expected to.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    pub(crate) store: StoreConfig,
    pub(crate) pool: Option<BufferConfig>,
    /// The most events, warm-up included, that the workload has and that memory can hold.
    pub(crate) most_events: u64,
    /// The memory that one repeat is expected to take.
    pub(crate) memory_bytes: u64,
}

impl Budget {
    /// Refuses a run that would not fit in `available` bytes.
    pub(super) fn new(
        job: &Job,
        settings: &Settings,
        threads: usize,
        available: u64,
    ) -> Result<Self> {
        let Settings { tree, platform, timing, .. } = settings;
        let mut store = StoreConfig::new(tree.page_size, 0, threads + BACKGROUND_THREADS);
        store.stash = tree.stash;
        store.split = tree.split;
        store.search = tree.search;
        let frame = store.frame_size::<Sim>() as u64;
        let spare = u64::from(store.spare_pages()) * job.trees();
        let pages = |events| job.pages(events) + spare;
        let loaded = [job.least_loaded_pages(), pages(0)];
        let pool = settings.durability.buffer_pool;
        let pool = pool.map(|size| pool::config(size, tree.page_size, loaded));
        let needs = |events| {
            let beside = BASE_BYTES + threads as u64 * WORKER_BYTES + job.memory_bytes(events);
            let held = match pool {
                Some(pool) => {
                    u64::from(pool.most_frames) * frame + pages(events).saturating_mul(ENTRY_BYTES)
                }
                None => pages(events).saturating_mul(frame),
            };
            held.saturating_add(beside)
        };
        let mend = match pool {
            Some(_) => "lower --buffer-pool, --rows or --events",
            None => "lower --rows, --events or --value-size, or give a --buffer-pool",
        };

        let counted_warmup = timing.warmup_events();
        let least = counted_warmup + if timing.open_ended { 1 } else { job.events() };
        require!(
            needs(least) <= available,
            "this run needs about {} of memory, and {} is available; {mend}",
            bytes(needs(least)),
            bytes(available)
        );
        // A run of unknown length leaves a quarter of the memory to others.
        let most_events = last_where(least, job.max_events(), |n| needs(n) <= available / 4 * 3);

        let rate =
            timing.rate.unwrap_or(u64::MAX).min(LIKELY_RATE * threads.min(platform.cores()) as u64);
        let likely_in = |ns: Option<u64>| ns.map(|ns| (ns as f64 / 1e9 * rate as f64) as u64);
        let timed = likely_in(timing.time_ns).filter(|_| timing.open_ended);
        let counted = timed.map_or(least, |timed| counted_warmup + timed);
        let likely = (counted + likely_in(timing.warmup_ns()).unwrap_or(0)).min(most_events);

        // Frames never used cost only address space, so a store may grow as far as memory goes.
        // One size for all runs also lets each reuse the last one's mapping.
        store.capacity = (available / frame).min(u64::from(u32::MAX / 2)) as u32;
        if pool.is_some() {
            store.capacity = StoreConfig::MOST_PAGES_ON_DISK;
        }
        // Virtual time does not see a first touch.
        store.expected = if platform.is_simulated() {
            0
        } else {
            pages(likely).min(store.capacity.into()) as u32
        };
        Ok(Self { store, pool, most_events, memory_bytes: needs(likely) })
    }
}

/// The last number up to `high` for which `holds`, which turns false only once; or else `low`.
fn last_where(mut low: u64, mut high: u64, holds: impl Fn(u64) -> bool) -> u64 {
    while low < high {
        let middle = low + (high - low).div_ceil(2);
        if holds(middle) { low = middle } else { high = middle - 1 }
    }
    low
}
