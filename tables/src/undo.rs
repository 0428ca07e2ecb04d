//! The undo log: a segment for each thread, with a slot for each of its writing transactions and a
//! record for each write. Both are appended at one end and purged from the other.

use std::collections::VecDeque;

use smo_runtime::{Class, LatchId, Locked, Runtime, Thread, Work};

use crate::Id;
use crate::row::Version;
use crate::stamp::{Address, CommitNo};

/// Slots, and records, that a segment has room for at first. It grows while a snapshot lingers.
const CAPACITY: usize = 64;

/// What one write replaced.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Undo {
    pub(crate) id: Id,
    /// None if the row had no record.
    pub(crate) before: Option<Version>,
    /// The `k` that was written, or none for a delete.
    pub(crate) k_after: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Committed,
    RolledBack,
}

/// A transaction's header.
struct Slot {
    records: usize,
    ended: Option<(CommitNo, Ending)>,
}

/// What a record that is being purged leaves to be cleared from the trees.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Garbage {
    pub(crate) id: Id,
    /// A `k` that the row lost, whose secondary record may be needed no longer.
    pub(crate) stale_k: Option<u32>,
    /// The roll pointer of a delete mark that no snapshot looks behind any more.
    pub(crate) delete_mark: Option<Address>,
}

/// A queue whose items keep their serial numbers.
struct Numbered<T> {
    first: u64,
    items: VecDeque<T>,
}

impl<T> Numbered<T> {
    fn new() -> Self {
        Self { first: 1, items: VecDeque::with_capacity(CAPACITY) }
    }

    fn push(&mut self, item: T) -> u64 {
        self.items.push_back(item);
        self.first + self.items.len() as u64 - 1
    }

    fn pop(&mut self) -> Option<(u64, T)> {
        let item = self.items.pop_front()?;
        self.first += 1;
        Some((self.first - 1, item))
    }

    fn get(&self, serial: u64) -> Option<&T> {
        self.items.get(serial.checked_sub(self.first)? as usize)
    }
}

struct Segment {
    slots: Numbered<Slot>,
    records: Numbered<Undo>,
    /// The number of the last transaction purged from here.
    purged: CommitNo,
    peak_records: usize,
}

impl Segment {
    fn active_slot(&mut self) -> &mut Slot {
        self.slots.items.back_mut().expect("a writer has a slot")
    }
}

pub(crate) struct UndoLog<R: Runtime>(Box<[Locked<R, Segment>]>);

impl<R: Runtime> UndoLog<R> {
    pub(crate) fn new(threads: usize) -> Self {
        let segment = |thread| {
            let latch = LatchId::new(Class::Transactions, 1 + thread as u32);
            Locked::new(
                latch,
                Segment {
                    slots: Numbered::new(),
                    records: Numbered::new(),
                    purged: CommitNo::default(),
                    peak_records: 0,
                },
            )
        };
        Self((0..threads).map(segment).collect())
    }

    pub(crate) fn segments(&self) -> usize {
        self.0.len()
    }

    /// Gives this thread's transaction a slot, and returns the slot's address.
    pub(crate) fn begin(&self, thread: &Thread<R>) -> Address {
        let serial = self.0[thread.id()].lock(thread).slots.push(Slot { records: 0, ended: None });
        Address::new(thread.id(), serial)
    }

    /// Adds a record to this thread's transaction.
    pub(crate) fn append(&self, thread: &Thread<R>, undo: Undo) -> Address {
        let latched = &self.0[thread.id()];
        let mut segment = latched.lock(thread);
        latched.touch(thread, Work::write(1, size_of::<Undo>()));
        segment.active_slot().records += 1;
        let serial = segment.records.push(undo);
        segment.peak_records = segment.peak_records.max(segment.records.items.len());
        Address::new(thread.id(), serial)
    }

    /// Ends this thread's transaction. Nobody can read its slot from before `draw` is called until
    /// the number is in.
    pub(crate) fn end(
        &self,
        thread: &Thread<R>,
        ending: Ending,
        draw: impl FnOnce() -> CommitNo,
    ) -> CommitNo {
        let mut segment = self.0[thread.id()].lock(thread);
        let number = draw();
        segment.active_slot().ended = Some((number, ending));
        number
    }

    /// A record, unless it has been purged.
    pub(crate) fn record(&self, thread: &Thread<R>, address: Address) -> Option<Undo> {
        let latched = &self.0[address.segment()];
        let segment = latched.read(thread);
        let undo = *segment.records.get(address.serial())?;
        latched.touch(thread, Work::search(0, 1) + Work::read(size_of::<Undo>()));
        Some(undo)
    }

    /// The number of the transaction with this slot, unless it is still active. If the slot has been
    /// purged, a later number that every snapshot sees serves as well.
    pub(crate) fn commit_number(&self, thread: &Thread<R>, slot: Address) -> Option<CommitNo> {
        let segment = self.0[slot.segment()].read(thread);
        match segment.slots.get(slot.serial()) {
            Some(slot) => slot.ended.map(|(number, _)| number),
            None => Some(segment.purged),
        }
    }

    /// Drops a segment's oldest transaction, if it ended by `horizon`, and adds its `garbage`.
    /// Returns how many records it had.
    pub(crate) fn truncate(
        &self,
        thread: &Thread<R>,
        number: usize,
        horizon: CommitNo,
        garbage: &mut Vec<Garbage>,
    ) -> Option<usize> {
        let mut segment = self.0[number].lock(thread);
        let &Slot { records, ended } = segment.slots.items.front()?;
        let (committed, ending) = ended.filter(|&(committed, _)| committed <= horizon)?;
        segment.slots.pop();
        segment.purged = committed;
        self.0[number].touch(thread, Work::search(0, records));
        for (serial, undo) in std::iter::from_fn(|| segment.records.pop()).take(records) {
            garbage.extend(undo.garbage(Address::new(number, serial), ending));
        }
        Some(records)
    }

    /// The records that are kept now, and the sum of the most bytes that each segment has held.
    pub(crate) fn usage(&self, thread: &Thread<R>) -> (usize, usize) {
        self.0.iter().map(|segment| segment.read(thread)).fold((0, 0), |(kept, peak), segment| {
            (kept + segment.records.items.len(), peak + segment.peak_records * size_of::<Undo>())
        })
    }
}

impl Undo {
    /// The `k` of the row that was replaced, if there was one.
    pub(crate) fn k_before(&self) -> Option<u32> {
        self.before.as_ref().and_then(Version::live).map(|row| row.k)
    }

    fn garbage(&self, address: Address, ending: Ending) -> Option<Garbage> {
        let (lost, kept) = match ending {
            Ending::Committed => (self.k_before(), self.k_after),
            Ending::RolledBack => (self.k_after, self.k_before()),
        };
        let stale_k = lost.filter(|_| lost != kept);
        let delete_mark =
            (ending == Ending::Committed && self.k_after.is_none()).then_some(address);
        (stale_k.is_some() || delete_mark.is_some()).then_some(Garbage {
            id: self.id,
            stale_k,
            delete_mark,
        })
    }
}
