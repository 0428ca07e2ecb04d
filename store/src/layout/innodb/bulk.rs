//! Copying and dropping many records, as splits, merges and compaction do.

use smo_runtime::Work;

use super::InnoDb;
use super::format::*;
use super::heap::free_chain;
use crate::bytes::PageBuf;
use crate::layout::{flag, set_flag};
use crate::{Bytes, Layout, Run, Slot};

/// The origins of a run's records.
fn records(run: Run<'_>) -> impl Iterator<Item = usize> {
    (0..run.len).scan(run.after.get(), move |record, _| {
        *record = next(run.page, *record);
        Some(*record)
    })
}

impl InnoDb {
    pub(super) fn append(&self, page: Bytes<'_>, run: Run<'_>) -> Work {
        if heap_len(page) == 2 {
            return self.fill(page, run);
        }
        self.insert_run(page, self.last_record(page), run)
    }

    /// Copies records in by ordinary inserts, so the last of them is remembered as the last insert.
    pub(super) fn insert_run(&self, page: Bytes<'_>, mut after: usize, run: Run<'_>) -> Work {
        let kind = RecordKind::at(Self::level(page));
        let mut work = Work::default();
        for record in records(run) {
            let (previous, origin, compaction) =
                self.place(page, after, self.key_of(run.page, record), kind);
            work += compaction
                + self.copy_record(page, origin, heap_no(page, origin), run.page, record);
            work += self.link_as_last_insert(page, previous, origin);
            after = origin;
        }
        work
    }

    /// Fills a page whose heap is unused, as `page_copy_rec_list_end_to_created_page` does: groups of
    /// four, the last full one folded into the supremum's, and no last insert.
    fn fill(&self, page: Bytes<'_>, run: Run<'_>) -> Work {
        let groups = (run.len / MIN_OWNED).saturating_sub(1);
        let mut previous = INFIMUM;
        let mut top = HEAP_START;
        let mut work = Work::write(run.len, 0);
        for (rank, record) in (1usize..).zip(records(run)) {
            let origin = top + RECORD_HEADER;
            work += self.copy_record(page, origin, rank + 1, run.page, record);
            set_next(page, previous, origin);
            if rank.is_multiple_of(MIN_OWNED) && rank / MIN_OWNED <= groups {
                set_owned(page, origin, MIN_OWNED);
                set_owner(page, rank / MIN_OWNED, origin);
            }
            previous = origin;
            top += self.record_size(RecordKind::of(run.page, record));
        }
        set_next(page, previous, SUPREMUM);
        set_owned(page, SUPREMUM, run.len - groups * MIN_OWNED + 1);
        set_owner(page, groups + 1, SUPREMUM);
        set_heap_len(page, run.len + 2);
        page.set_short(N_SLOTS, groups + 2);
        page.set_short(HEAP_TOP, top);
        page.set_short(N_RECS, run.len);
        work
    }

    #[inline(always)]
    fn copy_record(
        &self,
        page: Bytes<'_>,
        origin: usize,
        heap_no: usize,
        from: Bytes<'_>,
        record: usize,
    ) -> Work {
        let kind = RecordKind::of(from, record);
        page.copy(origin - RECORD_HEADER, from, record - RECORD_HEADER, self.record_size(kind));
        set_owned(page, origin, 0);
        set_heap_no(page, origin, heap_no, kind);
        Work::write(0, self.record_size(kind))
    }

    /// Rebuilds the heap with no garbage. Every slot moves.
    #[cold]
    pub(super) fn compact(&self, page: Bytes<'_>) -> Work {
        let copy = PageBuf::copy_of(page);
        let all = Run { page: copy.bytes(), after: Slot::new(INFIMUM), len: page.short(N_RECS) };
        Work::read(page.size()) + empty(page) + self.fill(page, all)
    }

    pub(super) fn cut_head(&self, page: Bytes<'_>, len: usize) -> Work {
        (0..len).fold(Work::default(), |work, _| work + self.remove(page, next(page, INFIMUM)))
    }

    /// As `page_delete_rec_list_end`: the records go to the free list in one piece, and the supremum
    /// takes over the group that was cut. A high key stays.
    pub(super) fn cut_tail(&self, page: Bytes<'_>, after: usize) -> Work {
        if self.after(page, Slot::new(after)).is_none() {
            return Work::default();
        }
        if after == INFIMUM {
            let high_key = self.high_key(page);
            set_flag::<Self>(page, flag::HIGH_KEY, false);
            return empty(page) + self.set_high_key(page, high_key);
        }
        let high_key = Self::is_fenced(page).then(|| self.last_record(page));
        let mut work = high_key.map_or_else(Work::default, |record| self.unlink(page, record));

        let first = next(page, after);
        let group = self.before(page, first).0.next_group;
        let mut kept = 0;
        let mut record = owner(page, group - 1);
        while record != after {
            record = next(page, record);
            kept += 1;
        }
        let mut last = first;
        let mut len = 1;
        while next(page, last) != SUPREMUM {
            last = next(page, last);
            len += 1;
        }
        set_next(page, after, SUPREMUM);
        set_owned(page, SUPREMUM, kept + 1);
        set_owner(page, group, SUPREMUM);
        page.set_short(N_SLOTS, group + 1);
        page.set_short(N_RECS, page.short(N_RECS) - len);
        page.set_short(LAST_INSERT, 0);
        free_chain(page, first, last, len * self.record_size(RecordKind::of(page, first)));

        work += high_key.map_or_else(Work::default, |record| self.link(page, after, record));
        work + Work::search(0, len + kept) + Work::write(1, 16)
    }
}
