//! Workloads of transactions on sysbench's table, whose ids run from 1 to its number of rows.

mod mix;

pub use mix::TableMix;
use smo_text::format::count;
use smo_text::require;

use crate::error::Error;
use crate::random::{Distribution, Permutation, Seed};
use crate::spec::{MAX_COUNT, RandSpec, Setting, Spec};

/// Ids and the indexed column have 32 bits, and `transfer` uses two ids for each row.
const MAX_ROWS: u64 = 1_000_000_000;
/// sysbench's ids are signed.
const MAX_ID: u64 = i32::MAX as u64;
const POINT_SELECTS: usize = 10;

/// What is done with the rows of a range of ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RangeQuery {
    /// `SELECT c`
    Simple,
    /// `SELECT SUM(k)`
    Sum,
    /// `SELECT c … ORDER BY c`
    Order,
    /// `SELECT DISTINCT c … ORDER BY c`
    Distinct,
}

/// A step of a transaction. Exhaustive on purpose: whoever runs them must handle them all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Statement {
    /// `SELECT c WHERE id = ?`
    Point(u32),
    /// A query of the ids from the first to the last.
    Range(RangeQuery, u32, u32),
    /// `SELECT c WHERE k >= ? ORDER BY k LIMIT ?`
    Lookup(u32, u32),
    /// `UPDATE SET k = k + 1 WHERE id = ?`
    UpdateIndexed(u32),
    /// `UPDATE SET c = ? WHERE id = ?`
    UpdateText(u32),
    /// `DELETE WHERE id = ?`, and then an `INSERT` of that id with this `k`.
    Replace(u32, u32),
    /// `INSERT` of a new id with this `k`.
    Insert(u32, u32),
}

/// A table's first rows, and the statements of each transaction, as pure functions of the seed.
#[derive(Clone, Debug)]
pub struct TableWorkload {
    spec: Spec,
    mix: TableMix,
    rows: u32,
    events: u64,
    max_events: u64,
    range: u32,
    shuffle: Permutation,
    distribution: Distribution,
    seed: Seed,
}

impl TableWorkload {
    /// Checks `spec` for a workload whose queries read `range` rows.
    pub fn new(mix: TableMix, spec: &Spec, setting: &Setting, range: u32) -> Result<Self, Error> {
        let name = mix.name();
        let is_skewed_transfer = mix == TableMix::Transfer && spec.rand != RandSpec::default();
        if let Some(flag) = spec.single_tree_flag().or(is_skewed_transfer.then_some("--rand-type"))
        {
            let refusal = format!("{name} has its own rows and statements; leave {flag} out");
            return Err(Error::Setting(refusal));
        }
        let (rows, events, least) = match (mix, setting.simulated) {
            (TableMix::Transfer, false) => (1000, 100_000, 2),
            (TableMix::Transfer, true) => (1000, 20_000, 2),
            (TableMix::IndexLookup, false) => (100_000, 50_000, 1),
            (TableMix::Insert, _) => (100_000, 20_000, 0),
            _ => (100_000, 20_000, 1),
        };
        let rows = spec.rows.unwrap_or(rows);
        let events = spec.events.unwrap_or(events);
        let is_growing = mix == TableMix::Insert;
        let max_events = if is_growing { MAX_ID.saturating_sub(rows) } else { MAX_COUNT };
        for (flag, value, least, most) in
            [("--rows", rows, least, MAX_ROWS), ("--events", events, 1, max_events)]
        {
            let given = count(value);
            let limit = count(most);
            let is_within = (least..=most).contains(&value);
            require!(is_within, "{flag} must be {least} to {limit} for {name}, not {given}");
        }
        require!(
            !is_growing || events + setting.warmup_events <= max_events,
            "{name} has ids for {} inserts; lower --warmup-events or --events",
            count(max_events)
        );
        let seed = Seed::new(spec.seed);
        Ok(Self {
            spec: Spec { rows: Some(rows), events: Some(events), ..spec.clone() },
            shuffle: Permutation::new(rows.max(1), seed.next().next()),
            distribution: Distribution::new(&spec.rand, rows.max(1))?,
            rows: rows as u32,
            mix,
            events,
            max_events,
            range,
            seed,
        })
    }

    /// Its settings, with the defaults filled in.
    pub fn spec(&self) -> &Spec {
        &self.spec
    }

    /// What its transactions are.
    pub fn mix(&self) -> TableMix {
        self.mix
    }

    /// The rows that are loaded.
    pub fn rows(&self) -> u32 {
        self.rows
    }

    /// The rows in the table after this many transactions.
    pub fn rows_after(&self, events: u64) -> u64 {
        let inserts = if self.mix == TableMix::Insert { events.min(self.max_events) } else { 0 };
        u64::from(self.rows) + inserts
    }

    /// How many transactions there are. Even a timed run must stop here.
    pub fn max_events(&self) -> u64 {
        self.max_events
    }

    /// The transactions to run.
    pub fn events(&self) -> u64 {
        self.events
    }

    /// Every loaded id, in ascending order or in a random one.
    pub fn ids(&self, shuffled: bool) -> impl Iterator<Item = u32> + Clone {
        (0..self.rows)
            .map(move |at| 1 + if shuffled { self.shuffle.at(at.into()) as u32 } else { at })
    }

    /// The `k` that a row is loaded with: uniform over the ids.
    pub fn loaded_k(&self, id: u32) -> u32 {
        1 + self.seed.next().stream(id.into()).below(self.rows.into()) as u32
    }

    /// Replaces `statements` with those of transaction number `event`, in sysbench's order.
    pub fn statements(&self, event: u64, statements: &mut Vec<Statement>) {
        use RangeQuery::{Distinct, Order, Simple, Sum};
        let mut rng = self.seed.stream(event);
        let ids = self.rows.max(1).into();
        let mut id = || 1 + self.distribution.draw(&mut rng, event, ids) as u32;
        statements.clear();
        match self.mix {
            TableMix::IndexLookup => statements.push(Statement::Lookup(id(), self.range)),
            TableMix::PointSelect => statements.push(Statement::Point(id())),
            TableMix::UpdateNonIndex => statements.push(Statement::UpdateText(id())),
            TableMix::Insert => {
                statements.push(Statement::Insert(self.rows_after(event + 1) as u32, id()));
            }
            _ => {}
        }
        if matches!(self.mix, TableMix::ReadOnly | TableMix::ReadWrite) {
            statements.extend((0..POINT_SELECTS).map(|_| Statement::Point(id())));
            statements.extend([Simple, Sum, Order, Distinct].map(|query| {
                let first = id();
                Statement::Range(query, first, first + self.range - 1)
            }));
        }
        if matches!(self.mix, TableMix::WriteOnly | TableMix::ReadWrite) {
            statements.push(Statement::UpdateIndexed(id()));
            statements.push(Statement::UpdateText(id()));
            statements.push(Statement::Replace(id(), id()));
        }
    }
}
