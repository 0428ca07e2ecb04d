//! All that a seed decides: the tree's shape, its store, the threads, the script and the schedule.

use std::sync::Arc;

use fastrand::Rng;
use smo_protocols::Tree;
use smo_runtime::{Pct, Runtime, Simulation, Wait};
use smo_store::{BufferConfig, Context, Disk, Key, Result, Shape, Store, StoreConfig};

use crate::call::Value;
use crate::case::Case;
use crate::plant::Plant;
use crate::script::{Script, below, one_of};

const PAGE_SIZE: usize = 4096;
/// More than any script needs with a few workers.
const PAGES: u32 = 480;
/// Each worker of a crowd may keep pages of its own in reserve.
const PAGES_OF_A_CROWD: u32 = 3 * PAGES;
/// About how many scheduling points an operation passes.
const STEPS_PER_OPERATION: u64 = 60;

pub(crate) struct Scenario {
    pub(crate) shape: Shape,
    pub(crate) store: StoreConfig,
    pub(crate) pool: Option<BufferConfig>,
    pub(crate) rows_per_leaf: usize,
    pub(crate) workers: usize,
    pub(crate) wait: Wait,
    pub(crate) script: Script,
    /// If the store is to run out, the free pages that it has at the start.
    pub(crate) pages_left: Option<usize>,
    pub(crate) schedule: Pct,
}

/// How many workers there are, and what goes with that number.
struct Cast {
    workers: usize,
    /// How many threads the schedule may hold in ambush.
    most_held: usize,
    least_operations: usize,
    pages: u32,
}

impl Cast {
    fn new(rng: &mut Rng) -> Self {
        match below(rng, 32) {
            // More than any table with a place for each thread is likely to have, and work for all.
            0 => {
                let workers = 33 + below(rng, 8);
                Self {
                    workers,
                    most_held: one_of(rng, &[0, 2]),
                    least_operations: 8 * workers,
                    pages: PAGES_OF_A_CROWD,
                }
            }
            // Three workers stay free to collide, for long enough that what a held one saw is reused.
            1..14 => {
                let most_held = one_of(rng, &[2, 3, 5]);
                Self { workers: most_held + 3, most_held, least_operations: 160, pages: PAGES }
            }
            _ => {
                let workers = one_of(rng, &[2, 2, 3, 3, 4, 4, 4, 6, 8]);
                Self {
                    workers,
                    most_held: 0,
                    least_operations: one_of(rng, &[0, 120]),
                    pages: PAGES,
                }
            }
        }
    }
}

impl Scenario {
    pub(crate) fn new(seed: u64) -> Self {
        Self::with_operations(seed, 0)
    }

    /// The same, with a script of at least this many operations.
    pub(crate) fn with_operations(seed: u64, least: usize) -> Self {
        let rng = &mut Rng::with_seed(seed).fork();
        let shape = shape(rng);
        let cast = Cast::new(rng);
        let workers = cast.workers;
        let mut store = StoreConfig::new(PAGE_SIZE, cast.pages, workers);
        // Small extents keep the pools near empty, and have freed pages used again soon.
        store.expected = 0;
        store.extent = one_of(rng, &[1, 1, 2, 4]);
        store.stash = one_of(rng, &[1, 1, 2, 4]);
        store.most_buffers = one_of(rng, &[2, 2, 4, usize::MAX, usize::MAX]);
        let highest = if shape.key_size == 4 { u32::MAX.into() } else { Key::MAX };
        let script = Script::new(rng, highest, least.max(cast.least_operations));
        let mut schedule = Pct::new(seed, STEPS_PER_OPERATION * script.operations.len() as u64);
        // Few preemptions leave a thread far behind, and many keep every thread in one page.
        schedule.preemptions = 2 << below(rng, 10);
        schedule.give_way_one_in = one_of(rng, &[1, 4, 32, 32]);
        schedule.most_held = cast.most_held;
        perturb(&mut schedule, rng);
        Self {
            shape,
            store,
            pool: pool(seed, &cast),
            // Full leaves are about to split, and a tall tree of few rows is about to shrink.
            rows_per_leaf: one_of(rng, &[1, 2, 3, usize::MAX, usize::MAX, usize::MAX]),
            workers,
            wait: one_of(rng, &[Wait::Spin, Wait::Yield, Wait::Park, Wait::Innodb]),
            script,
            pages_left: (below(rng, 16) == 0).then(|| below(rng, 24)),
            schedule,
        }
    }

    /// An empty store. If it has a buffer pool, its pages lie on `disk`.
    pub(crate) fn store<R: Runtime>(
        &self,
        case: &Case<'_>,
        disk: Arc<dyn Disk>,
    ) -> Result<Arc<Store<R>>> {
        match self.pool {
            Some(pool) => Store::pooled(case.arena, self.store, pool, disk),
            None => Store::new(case.arena, self.store),
        }
    }

    /// A new tree in `store` with the script's rows, and with any fault that is planted above it.
    pub(crate) fn load<R: Runtime>(
        &self,
        case: &Case<'_>,
        store: &Arc<Store<R>>,
    ) -> Result<Arc<dyn Tree<R>>> {
        let cx = &Context::alone();
        let tree = case.protocol.create(cx, store, case.layout, self.shape)?;
        let mut rows = self.script.rows.iter();
        tree.storage().load(cx, self.rows_per_leaf, &mut |bytes| {
            let &(key, value) = rows.next()?;
            value.fill(bytes);
            Some(key)
        })?;
        Ok(Arc::from(match case.plant {
            Some(plant) => plant.wrap(tree),
            None => tree,
        }))
    }

    /// The schedule, with any fault that is planted beneath the tree.
    pub(crate) fn simulation(&self, case: &Case<'_>) -> Simulation {
        let mut simulation = Simulation::pct(self.schedule);
        simulation.fault = case.plant.and_then(Plant::fault);
        simulation
    }
}

/// One scenario in eight has a buffer pool. That begins with fewer frames than its threads need, and
/// grows only when it must, so nearly every page that is let go is evicted.
fn pool(seed: u64, cast: &Cast) -> Option<BufferConfig> {
    let rng = &mut Rng::with_seed(seed.rotate_left(32)).fork();
    (below(rng, 8) == 0).then(|| {
        // A crowd that had to wait for each of its frames would look like a livelock.
        let for_crowd = if cast.pages == PAGES_OF_A_CROWD { 2 * cast.workers as u32 } else { 0 };
        let mut pool = BufferConfig::new(one_of(rng, &[2, 6, 12, 24]) + for_crowd);
        pool.most_frames = cast.pages;
        pool.batch = one_of(rng, &[2, 4, 16]);
        pool.reserve = one_of(rng, &[1, 2, 8]);
        pool.readers = 1;
        pool
    })
}

/// Adds what real machines do to threads: long stalls, calls that alternate, and stores seen late.
pub(crate) fn perturb(schedule: &mut Pct, rng: &mut Rng) {
    schedule.freeze_one_in = one_of(rng, &[0, 4, 8, 8, 16, 32]);
    schedule.switch_one_in = one_of(rng, &[0, 2, 2]);
    schedule.store_steps = one_of(rng, &[0, 16, 256, 4096]);
}

/// Mostly a cap is what fills a page. Otherwise the records are so large that bytes do, and a high
/// key then takes a record's room.
fn shape(rng: &mut Rng) -> Shape {
    if below(rng, 6) == 0 {
        let key_size = one_of(rng, &[8, 480, 640, 760]);
        let value_size = (780 - key_size).max(Value::SIZE) + below(rng, 200);
        return Shape::new(PAGE_SIZE, key_size, value_size).capped(8);
    }
    let key_size = one_of(rng, &[4, 8, 8]);
    let value_size = one_of(rng, &[8, 13, 16, 64]);
    Shape::new(PAGE_SIZE, key_size, value_size)
        .capped(one_of(rng, &[4, 4, 4, 4, 4, 5, 6, 8, 16, 64]))
}
