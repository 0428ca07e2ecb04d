//! The repeating sequence of operation kinds.

use crate::random::Seed;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Insert,
    Get,
    Update,
    /// Read, modify, write.
    Modify,
    Delete,
    Scan,
}

impl Kind {
    #[inline]
    pub(crate) fn is_update(self) -> bool {
        matches!(self, Self::Update | Self::Modify)
    }

    /// Whether a distribution decides its row.
    pub(crate) fn picks_row(self) -> bool {
        !matches!(self, Self::Insert | Self::Delete)
    }
}

/// How many inserts and deletes came before an operation.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    pub inserts: u64,
    pub deletes: u64,
}

/// One place in the period, with the tally since the period began. Small, to stay in the cache.
#[derive(Clone, Copy, Debug)]
struct Slot {
    kind: Kind,
    inserts: u16,
    deletes: u16,
}

/// A period of kinds, repeated for ever. Repeating it, rather than drawing each kind afresh, is
/// what lets an operation count its predecessors without visiting them.
#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    slots: Vec<Slot>,
    insert_slots: Vec<u16>,
    deletes: u64,
}

impl Pattern {
    /// These kinds in turn.
    pub(crate) fn cycle(kinds: &[Kind]) -> Self {
        let mut slots = Vec::new();
        let mut insert_slots = Vec::new();
        let mut deletes = 0;
        for (at, &kind) in (0..).zip(kinds) {
            slots.push(Slot { kind, inserts: insert_slots.len() as u16, deletes });
            match kind {
                Kind::Insert => insert_slots.push(at),
                Kind::Delete => deletes += 1,
                _ => {}
            }
        }
        Self { slots, insert_slots, deletes: deletes.into() }
    }

    /// The kinds in random order, each in proportion to its weight, to one part in 10,000.
    /// Some weight is above zero.
    pub(crate) fn shuffled(weights: &[(Kind, f64)], seed: Seed) -> Self {
        let total: f64 = weights.iter().map(|&(_, weight)| weight).sum();
        let used = weights.iter().filter(|&&(_, weight)| weight > 0.0);
        let parts = |weight: f64| ((weight / total * 10_000.0).round() as usize).max(1);
        // A shorter period, where it is exact, makes short runs exact too.
        let tens = used.clone().all(|&(_, weight)| parts(weight).is_multiple_of(10));
        let unit = if tens { 10 } else { 1 };
        let mut kinds: Vec<Kind> =
            used.flat_map(|&(kind, weight)| vec![kind; parts(weight) / unit]).collect();
        let mut rng = seed.stream(0);
        for last in 1..kinds.len() {
            kinds.swap(last, rng.below(last as u64 + 1) as usize);
        }
        Self::cycle(&kinds)
    }

    pub(crate) fn has(&self, wanted: impl Fn(Kind) -> bool) -> bool {
        self.slots.iter().any(|slot| wanted(slot.kind))
    }

    fn period(&self) -> u64 {
        self.slots.len() as u64
    }

    fn inserts(&self) -> u64 {
        self.insert_slots.len() as u64
    }

    #[inline]
    pub(crate) fn at(&self, index: u64) -> (Kind, Tally) {
        let (round, slot) = match *self.slots {
            [only] => (index, only),
            _ => (index / self.period(), self.slots[(index % self.period()) as usize]),
        };
        let inserts = round * self.inserts() + u64::from(slot.inserts);
        (slot.kind, Tally { inserts, deletes: round * self.deletes + u64::from(slot.deletes) })
    }

    /// The index of insert number `nth`, if it ever comes.
    #[inline]
    pub(crate) fn nth_insert(&self, nth: u64) -> Option<u64> {
        let start = nth.checked_div(self.inserts())?.checked_mul(self.period())?;
        start.checked_add(self.insert_slots[(nth % self.inserts()) as usize].into())
    }

    /// The first delete that finds nothing, when there are `spare` rows to begin with.
    pub(crate) fn first_overdraft(&self, spare: u64) -> Option<u64> {
        let loss = self.deletes.saturating_sub(self.inserts());
        let deletes = (0..).zip(&self.slots).filter(|(_, slot)| slot.kind == Kind::Delete);
        let overdraft = |(at, slot): (u64, &Slot)| match (spare + u64::from(slot.inserts))
            .saturating_sub(slot.deletes.into())
        {
            0 => Some(at),
            left => (loss > 0).then(|| left.div_ceil(loss) * self.period() + at),
        };
        deletes.filter_map(overdraft).min()
    }

    /// An upper bound on how far inserts get ahead of deletes within `done` operations.
    pub(crate) fn peak_growth(&self, done: u64) -> u64 {
        let ahead = |slot: &Slot| (slot.inserts + 1).saturating_sub(slot.deletes);
        let swing = self.slots.iter().map(ahead).max().unwrap_or(0);
        let trend = done / self.period() * self.inserts().saturating_sub(self.deletes);
        (trend + u64::from(swing)).min(self.at(done).1.inserts)
    }
}
