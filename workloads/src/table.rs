//! Workloads of transactions on sysbench's table, whose ids run from 1 to its number of rows.

use smo_text::format::count;

use smo_text::require;

use crate::error::Error;
use crate::random::{Distribution, Permutation, Seed};
use crate::spec::{MAX_COUNT, RandSpec, Setting, Spec};
use crate::steady::{Length, Start, Steady};

/// Ids and the indexed column have 32 bits, and `transfer` uses two ids for each row.
const MAX_ROWS: u64 = 1_000_000_000;
const POINT_SELECTS: usize = 10;

/// What a table workload's transactions are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TableMix {
    /// sysbench's `oltp_read_write`.
    ReadWrite,
    /// sysbench's `oltp_read_only`.
    ReadOnly,
    /// One query through the secondary index.
    IndexLookup,
    /// Transfers and audits. It has [`Transfers`](crate::Transfers), and no [`Statement`]s.
    Transfer,
}

impl TableMix {
    /// Each mix with its name, and what it does in a line.
    pub const ALL: [(Self, &str, &str); 4] = [
        (
            Self::ReadWrite,
            "oltp-read-write",
            "sysbench's transactions on a table: 14 selects, 2 updates, a delete and an insert",
        ),
        (Self::ReadOnly, "oltp-read-only", "the same transactions, with the selects alone"),
        (
            Self::IndexLookup,
            "index-lookup",
            "reads of --range rows through a table's secondary index",
        ),
        (Self::Transfer, "transfer", "transfers between accounts, and audits of their total"),
    ];

    /// The mix with this name, if there is one.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().find(|it| smo_text::same_name(it.1, name)).map(|it| it.0)
    }

    /// Its name.
    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    /// How it is measured unless the user gives a size.
    pub fn steady(self) -> Steady {
        let start = Start::Table { rows: 100_000, record_cap: None };
        let usual = Steady {
            start,
            warmup: 4_000,
            simulated: Length::InAll(20_000),
            native: 20_000,
            batch: 2,
        };
        match self {
            Self::ReadWrite | Self::ReadOnly => usual,
            Self::IndexLookup => Steady { native: 50_000, ..usual },
            // Transfers are to meet, so the accounts are few.
            Self::Transfer => {
                let start = Start::Table { rows: 1000, record_cap: Some(16) };
                Steady {
                    start,
                    warmup: 10_000,
                    simulated: Length::InAll(50_000),
                    native: 100_000,
                    ..usual
                }
            }
        }
    }
}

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
}

/// A table's first rows, and the statements of each transaction, as pure functions of the seed.
#[derive(Clone, Debug)]
pub struct TableWorkload {
    spec: Spec,
    mix: TableMix,
    rows: u32,
    events: u64,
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
            _ => (100_000, 20_000, 1),
        };
        let rows = spec.rows.unwrap_or(rows);
        let events = spec.events.unwrap_or(events);
        for (flag, value, least, most) in
            [("--rows", rows, least, MAX_ROWS), ("--events", events, 1, MAX_COUNT)]
        {
            let given = count(value);
            let limit = count(most);
            let is_within = (least..=most).contains(&value);
            require!(is_within, "{flag} must be {least} to {limit} for {name}, not {given}");
        }
        let seed = Seed::new(spec.seed);
        Ok(Self {
            spec: Spec { rows: Some(rows), events: Some(events), ..spec.clone() },
            shuffle: Permutation::new(rows, seed.next().next()),
            distribution: Distribution::new(&spec.rand, rows)?,
            rows: rows as u32,
            mix,
            events,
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

    /// The rows in the table, before and after every transaction.
    pub fn rows(&self) -> u32 {
        self.rows
    }

    /// The transactions to run.
    pub fn events(&self) -> u64 {
        self.events
    }

    /// Every id, in ascending order or in a random one.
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
        let mut id = || 1 + self.distribution.draw(&mut rng, event, self.rows.into()) as u32;
        statements.clear();
        if self.mix == TableMix::IndexLookup {
            statements.push(Statement::Lookup(id(), self.range));
        }
        if matches!(self.mix, TableMix::ReadOnly | TableMix::ReadWrite) {
            statements.extend((0..POINT_SELECTS).map(|_| Statement::Point(id())));
            statements.extend([Simple, Sum, Order, Distinct].map(|query| {
                let first = id();
                Statement::Range(query, first, first + self.range - 1)
            }));
        }
        if self.mix == TableMix::ReadWrite {
            statements.push(Statement::UpdateIndexed(id()));
            statements.push(Statement::UpdateText(id()));
            statements.push(Statement::Replace(id(), id()));
        }
    }
}
