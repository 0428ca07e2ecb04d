//! Lays the user's flags over a recipe, and checks that the result can run.

use smo_text::format::count;
use smo_text::require;

use crate::error::Error;
use crate::find::find_recipe;
use crate::generate::{Candidates, Generator, Keys, Kind, Pattern, Reads, ScanLength};
use crate::random::{Distribution, Permutation, Seed};
use crate::recipe::{Mix, Order, Recipe, Size, YcsbRequests};
use crate::spec::{MAX_COUNT, RandSpec, RandType, Setting, Spec};
use crate::workload::Workload;

const USUAL_PAGE_SIZE: usize = 16 << 10;
const USUAL_KEY_SIZE: usize = 8;
const USUAL_TAILS: u64 = 100;
const USUAL_KEY_RANGE: u64 = 1_000_000_000;

/// A workload whose files are read and whose row size is known. Its caller can now work out how
/// many rows a leaf holds, which [`build`](Self::build) needs.
#[derive(Clone, Debug)]
pub struct Plan {
    spec: Spec,
    setting: Setting,
    recipe: Recipe,
    reads: Reads,
}

impl Plan {
    /// Finds the workload that `spec` names, or reads its file.
    pub fn new(spec: &Spec, setting: &Setting) -> Result<Self, Error> {
        spec.check_ranges()?;
        Distribution::new(&spec.rand, 1)?;
        let (name, recipe) = find_recipe(spec, setting)?;
        let reads = match recipe.mix {
            Mix::UpdatesOrGets => {
                let percent = spec.reads;
                require!(
                    (0.0..=100.0).contains(&percent),
                    "--reads must be 0 to 100, not {percent}"
                );
                Reads::new(0.0)?
            }
            _ => Reads::new(spec.reads)?,
        };
        let spec = Spec { workload: Some(name), ..spec.clone() };
        Ok(Self { spec, setting: *setting, recipe, reads })
    }

    /// Bytes in a key.
    pub fn key_size(&self) -> usize {
        self.spec.key_size.or(self.recipe.stated.key_size).unwrap_or(USUAL_KEY_SIZE)
    }

    /// Bytes in a value.
    pub fn value_size(&self) -> usize {
        let page_size = self.setting.page_size.min(USUAL_PAGE_SIZE);
        let scaled = (self.recipe.usual_value_size * page_size / USUAL_PAGE_SIZE).max(8);
        self.spec.value_size.or(self.recipe.stated.value_size).unwrap_or(scaled)
    }

    /// Whether the size of a value is the workload file's, and not a flag's or a default.
    pub fn file_sizes_values(&self) -> bool {
        self.spec.value_size.is_none() && self.recipe.stated.value_size.is_some()
    }

    /// The workload for a tree whose loaded leaves, all but the last, hold `rows_per_leaf` rows.
    pub fn build(&self, rows_per_leaf: u64) -> Result<Workload, Error> {
        require!(rows_per_leaf >= 2, "a leaf must hold two rows; lower --value-size");
        let Size { rows, operations } = self.size(rows_per_leaf);
        let generator = self.generator(rows, operations, rows_per_leaf)?;

        let supply = [generator.out_of_keys_at(), generator.out_of_rows_at(), Some(MAX_COUNT)];
        let supply = supply.into_iter().flatten().fold(u64::MAX, u64::min);
        let max_events = self.reads.event_of(supply).min(MAX_COUNT);
        let mut events = self.spec.events.unwrap_or(self.reads.event_of(operations));
        let warmup = self.setting.warmup_events;
        let after_warmup = max_events.saturating_sub(warmup);
        if (self.setting.timed || warmup > 0) && self.spec.events.is_none() {
            events = events.min(after_warmup);
        }
        require!(
            warmup == 0 || (1..=after_warmup).contains(&events),
            "{} has {} operations here, too few for a warm-up of {} and {} more; lower \
             --warmup-events or --events, or raise --rows",
            self.name(),
            count(max_events),
            count(warmup),
            count(events.max(1))
        );
        require!((1..=max_events).contains(&events), "{}", self.shortfall(&generator, operations));

        let spec = Spec {
            rows: Some(rows),
            events: Some(events),
            key_size: Some(self.key_size()),
            value_size: Some(self.value_size()),
            ..self.spec.clone()
        };
        let mut warnings = self.recipe.warnings.clone();
        warnings.extend(self.idle_flags(&generator));
        let generator = generator.into();
        let reads = self.reads;
        let digest = self.recipe.digest;
        Ok(Workload { spec, generator, reads, max_events, rows_per_leaf, digest, warnings })
    }

    fn name(&self) -> &str {
        self.spec.workload.as_deref().unwrap_or_default()
    }

    fn size(&self, rows_per_leaf: u64) -> Size {
        let usual = if self.setting.simulated { self.recipe.simulated } else { self.recipe.native };
        let asked = self.spec.events.map(|events| self.reads.own_among(events));
        let rows = self.spec.rows.unwrap_or(usual.rows);
        match &self.recipe.order {
            // As in the defaults, 24 of every 25 leaves get an insert.
            Order::NearSplit => {
                let rows_for = |inserts: u64| (inserts * 25 * rows_per_leaf).div_ceil(24);
                let sized = asked.map_or(rows.min(rows_for(usual.operations)), rows_for)
                    + rows_for(self.reads.own_among(self.setting.warmup_events));
                let rows = self.spec.rows.unwrap_or(sized);
                Size { rows, operations: asked.unwrap_or((rows / rows_per_leaf * 24).div_ceil(25)) }
            }
            Order::Listed(list) => {
                Size { rows, operations: asked.unwrap_or(list.len().saturating_sub(rows)) }
            }
            _ => Size { rows, operations: asked.unwrap_or(usual.operations) },
        }
    }

    fn generator(&self, rows: u64, operations: u64, per_leaf: u64) -> Result<Generator, Error> {
        let name = self.name();
        let seed = Seed::new(self.spec.seed);
        let pattern = match &self.recipe.mix {
            Mix::InTurn(kinds) => Pattern::cycle(kinds),
            Mix::Weighted(weights) => Pattern::shuffled(weights, seed.next()),
            Mix::UpdatesOrGets => {
                let reads = self.spec.reads;
                Pattern::shuffled(&[(Kind::Update, 100.0 - reads), (Kind::Get, reads)], seed.next())
            }
        };
        let inserts = pattern.has(|k| k == Kind::Insert);
        let updates = pattern.has(Kind::is_update);
        require!(
            rows > 0 || (inserts && !updates),
            "{name} works on loaded rows, and there are none; raise --rows"
        );
        require!(
            inserts || !self.reads.any(),
            "--reads reads the key just inserted, and {name} inserts none; leave it out"
        );
        let keys = self.keys(rows, per_leaf, &pattern, seed.next().next())?;
        require!(
            rows <= keys.distinct(),
            "--rows {} is more than the {} keys that {name} has here; lower it",
            count(rows),
            count(keys.distinct())
        );
        let (distribution, candidates) = self.picks(rows, pattern.at(operations).1.inserts)?;
        let scan_length = match self.spec.scan_length {
            Some(rows) => ScanLength::fixed(rows as u32),
            None => self.recipe.scan_length.clone(),
        };
        let kept = if updates && pattern.has(|k| k == Kind::Delete) { rows.div_ceil(2) } else { 0 };
        Ok(Generator {
            keys,
            pattern,
            distribution,
            candidates,
            scan_length,
            loaded: rows,
            kept,
            seed,
        })
    }

    /// How rows are picked in a run that loads `rows` and is to insert `inserts` more.
    fn picks(&self, rows: u64, inserts: u64) -> Result<(Distribution, Candidates), Error> {
        let stated = Distribution::new(&self.rand(), rows)?;
        Ok(match self.recipe.ycsb_requests.filter(|_| self.spec.rand.rand_type.is_none()) {
            None => (stated, Candidates::Live),
            Some(YcsbRequests::AmongLoaded) => (stated, Candidates::Loaded),
            Some(YcsbRequests::Sequential) => (Distribution::Sequential, Candidates::Loaded),
            Some(YcsbRequests::Scrambled { exponent }) => {
                (Distribution::scrambled(exponent, rows + 2 * inserts), Candidates::Live)
            }
            Some(YcsbRequests::Exponential(share)) => {
                (Distribution::Exponential { mean_age: share * rows as f64 }, Candidates::Live)
            }
        })
    }

    fn rand(&self) -> RandSpec {
        self.spec.rand.or(self.recipe.stated.rand)
    }

    fn keys(&self, rows: u64, per_leaf: u64, pattern: &Pattern, seed: Seed) -> Result<Keys, Error> {
        // Wide keys stay under 2^63, where signed and unsigned columns agree.
        let space: u64 = if self.key_size() < 8 { 1 << 32 } else { 1 << 63 };
        let fits = |largest: u64| -> Result<(), Error> {
            require!(largest < space, "keys reach {}; use --key-size 8", count(largest));
            Ok(())
        };
        let skewed = self.rand().rand_type.is_some_and(|kind| kind != RandType::Uniform);
        let draws =
            (skewed || self.spec.key_range.is_some()) && !pattern.has(|k| k != Kind::Insert);
        Ok(match &self.recipe.order {
            Order::Random if draws => {
                let range = self.spec.key_range.unwrap_or(USUAL_KEY_RANGE);
                fits(range)?;
                let distribution = Distribution::new(&self.rand(), range)?;
                Keys::Drawn { loaded: rows, range, distribution, seed }
            }
            Order::Random => Keys::Shuffled(Permutation::new(space, seed)),
            Order::Ascending => Keys::Ascending { space },
            Order::Descending => Keys::Descending { space },
            Order::ManyTails => {
                let runs = self.spec.tails.or(self.recipe.stated.tails).unwrap_or(USUAL_TAILS);
                Keys::Tails { runs, span: space / runs, seed }
            }
            Order::Waves => Keys::waves(rows, space, seed),
            Order::NearSplit => {
                fits(2 * rows)?;
                let leaves = Permutation::new(rows / per_leaf, seed);
                Keys::MidLeaf { loaded: rows, rows_per_leaf: per_leaf, leaves }
            }
            Order::Listed(list) => Keys::Listed(list.clone()),
        })
    }

    /// Why `generator` cannot supply this many operations.
    fn shortfall(&self, generator: &Generator, operations: u64) -> String {
        let name = self.name();
        let rows = count(generator.loaded);
        let wanted = count(operations.max(1));
        let keys_left = count(generator.keys.len() - generator.loaded);
        match (&generator.keys, generator.out_of_rows_at()) {
            _ if operations > MAX_COUNT => format!("the limit is {} events", count(MAX_COUNT)),
            (Keys::MidLeaf { rows_per_leaf, .. }, _) => format!(
                "near-split needs a full leaf for each of its {wanted} inserts, but {rows} rows \
                 fill only {keys_left} leaves at {rows_per_leaf} a leaf; lower --events, raise \
                 --rows, or leave --rows out"
            ),
            (Keys::Listed(_), _) => format!(
                "the key file has {keys_left} keys to insert, not {wanted}; lower --events or \
                 --rows, or leave them out"
            ),
            (_, Some(at)) if at < operations.max(1) => format!(
                "{name} has no row left to delete after {} of its {wanted} operations; raise \
                 --rows, lower --events, or delete less",
                count(at)
            ),
            _ => format!(
                "{name} has keys for only {keys_left} inserts; lower --events or raise --key-size"
            ),
        }
    }

    /// A warning for each flag that changes nothing in this workload.
    fn idle_flags(&self, generator: &Generator) -> impl Iterator<Item = String> {
        let Generator { keys, pattern, .. } = generator;
        let Spec { rand, key_range, scan_length, tails, .. } = self.spec;
        let drawn = matches!(keys, Keys::Drawn { .. });
        let picks = drawn || pattern.has(Kind::picks_row);
        let skewed = rand.rand_type.is_some_and(|kind| kind != RandType::Uniform);
        let parameters = RandSpec { rand_type: None, ..rand } != RandSpec::default();
        let flags = [
            ("--rand-type", skewed && !picks),
            (
                "a --rand-* parameter without --rand-type",
                parameters && self.rand().rand_type.is_none(),
            ),
            ("--key-range", key_range.is_some() && !drawn),
            ("--scan-length", scan_length.is_some() && !pattern.has(|kind| kind == Kind::Scan)),
            ("--tails", tails.is_some() && !matches!(keys, Keys::Tails { .. })),
        ];
        let idle = flags.into_iter().filter(|&(_, idle)| idle);
        idle.map(|(flag, _)| format!("{flag} has no effect on {}", self.name()))
    }
}
