//! A ring of buffered writes. A write's ticket is both its place and its version.

use std::ops::Range;

use crossbeam_utils::CachePadded;
use smo_runtime::{Backoff, Count, Runtime, Signal, Thread, Word};
use smo_store::Key;

use super::ring_latch;
use crate::common::{BufferedWrite, Entries, Tag};

/// The most segments in a ring, and so the most flushes at a time.
const MOST_SEGMENTS: usize = 32;
/// Entries that a reader fetches at a time.
const STRIDE: u64 = 16;
/// Set in the ticket counter while the ring takes no writes.
const CLOSED: u64 = 1 << 63;
/// A write's version is its ticket plus one, above this many bits of its writer's id.
const WRITER_BITS: u32 = 11;

/// The lowest and highest key in a segment, as its flusher announces them.
struct KeySpan<R: Runtime> {
    low: Word<R>,
    high: Word<R>,
    /// The end of the segment that they are for. It is written last.
    end: Word<R>,
}

pub(super) struct Ring<R: Runtime> {
    entries: Entries<R>,
    segment: u64,
    /// One for each segment of the ring.
    spans: Box<[CachePadded<KeySpan<R>>]>,
    tickets: CachePadded<Word<R>>,
    /// Every ticket below this is in the tree. It is always a segment's start.
    flushed: Signal<R>,
}

impl<R: Runtime> Ring<R> {
    /// A closed ring of about this many segments, which each hold a power of two of entries.
    pub(super) fn new(segments: usize, segment: usize, value_size: usize) -> Self {
        let segments = segments.next_power_of_two().min(MOST_SEGMENTS);
        let span = |_| {
            CachePadded::new(KeySpan {
                low: Word::default(),
                high: Word::default(),
                end: Word::default(),
            })
        };
        Self {
            entries: Entries::new(segments * segment, value_size),
            spans: (0..segments).map(span).collect(),
            segment: segment as u64,
            tickets: CachePadded::new(Word::new(CLOSED)),
            flushed: Signal::default(),
        }
    }

    fn len(&self) -> u64 {
        self.spans.len() as u64 * self.segment
    }

    fn place(&self, ticket: u64) -> usize {
        (ticket & (self.len() - 1)) as usize
    }

    /// The segment that `ticket` is in.
    pub(super) fn segment_of(&self, ticket: u64) -> Range<u64> {
        let start = ticket & !(self.segment - 1);
        start..start + self.segment
    }

    /// Lets writes in. The ring is empty.
    pub(super) fn open(&self, thread: &Thread<R>) {
        self.tickets.store(thread, self.flushed.get(thread));
    }

    /// Lets no more writes in. Gives the one caller that closed it the first ticket not given out.
    pub(super) fn close(&self, thread: &Thread<R>) -> Option<u64> {
        Some(self.tickets.update(thread, |tickets| tickets | CLOSED))
            .filter(|tickets| tickets & CLOSED == 0)
    }

    /// Buffers a put of `value`, or a delete, unless the ring is closed. Returns the ticket.
    #[inline]
    pub(super) fn append(&self, thread: &Thread<R>, key: Key, value: Option<&[u8]>) -> Option<u64> {
        let ticket =
            Some(self.tickets.fetch_add(thread, 1)).filter(|ticket| ticket & CLOSED == 0)?;
        self.flushed.wait_until(thread, ring_latch(), |flushed| ticket < flushed + self.len());
        let writer = thread.id() as u64 % (1 << WRITER_BITS);
        let tag = Tag::of_write((ticket + 1) << WRITER_BITS | writer, value);
        self.entries.fill(thread, self.place(ticket), key, value.unwrap_or_default());
        self.entries.publish(thread, self.place(ticket), tag);
        Some(ticket)
    }

    /// The unflushed writes whose key is `wanted`. Check each with [`Ring::read`].
    #[inline]
    pub(super) fn newest_first<'a>(
        &'a self,
        thread: &'a Thread<R>,
        wanted: impl Fn(Key) -> bool + 'a,
    ) -> impl Iterator<Item = BufferedWrite> + 'a {
        let start = self.flushed.get(thread);
        let end = (self.tickets.load(thread) & !CLOSED).min(start + self.len());
        (start..end).rev().filter_map(move |ticket| {
            let place = self.place(ticket);
            if ticket + 1 == end || (ticket + 1).is_multiple_of(STRIDE) {
                self.entries
                    .fetch(thread, place.saturating_sub((ticket % STRIDE) as usize)..place + 1);
            }
            let tag = self.entries.tag(place);
            let key = self.entries.key(place);
            (wanted(key) && Self::ticket_of(tag) == Some(ticket))
                .then(|| BufferedWrite::new(key, tag, place))
        })
    }

    /// Fills `value` from a write. Fails if that has been flushed: its place may have been reused, and
    /// the tree may hold something newer.
    #[inline]
    pub(super) fn read(&self, thread: &Thread<R>, item: &BufferedWrite, value: &mut [u8]) -> bool {
        self.read_unchecked(thread, item, value);
        let intact = Self::ticket_of(item.tag()) >= Some(self.flushed.get(thread));
        if !intact {
            thread.count(Count::RecycledBuffers);
        }
        intact
    }

    /// For the flusher, under whom no place is reused.
    #[inline]
    pub(super) fn read_unchecked(
        &self,
        thread: &Thread<R>,
        item: &BufferedWrite,
        value: &mut [u8],
    ) {
        self.entries.read_value(thread, item.place, value);
    }

    /// Announces the keys of the segment at `start`, whose `items` are sorted. Returns the positions of
    /// those that an earlier segment, not yet flushed, may have too.
    pub(super) fn contested(
        &self,
        thread: &Thread<R>,
        start: u64,
        items: &[BufferedWrite],
    ) -> Range<usize> {
        let span_at = |start: u64| &self.spans[self.place(start) / self.segment as usize];
        // An empty segment is the last, so nobody reads its span. And no writer has waited for its
        // place, so the span there may still be an unflushed segment's.
        let Some((first, last)) = items.first().zip(items.last()) else { return 0..0 };
        let own = span_at(start);
        own.low.store(thread, first.key);
        own.high.store(thread, last.key);
        own.end.store(thread, start + self.segment);

        let mut low = Key::MAX;
        let mut high = 0;
        for earlier in (self.flushed.get(thread)..start).step_by(self.segment as usize) {
            // If a later segment has taken over this span, the earlier is flushed, and any keys will do.
            let span = span_at(earlier);
            let mut backoff = Backoff::default();
            while span.end.load(thread) <= earlier {
                backoff.snooze(thread, ring_latch());
            }
            low = low.min(span.low.load(thread));
            high = high.max(span.high.load(thread));
        }
        let end = items.partition_point(|item| item.key <= high);
        items.partition_point(|item| item.key < low).min(end)..end
    }

    /// Whether all before `tickets` are flushed.
    pub(super) fn is_turn_of(&self, thread: &Thread<R>, tickets: &Range<u64>) -> bool {
        self.flushed.get(thread) == tickets.start
    }

    /// Backs off and does not sleep, since each flusher would add a wake-up to every later one's wait.
    pub(super) fn await_turn(&self, thread: &Thread<R>, tickets: &Range<u64>) {
        let mut backoff = Backoff::default();
        while !self.is_turn_of(thread, tickets) {
            backoff.snooze(thread, ring_latch());
        }
    }

    /// Waits for the writers of `tickets`, which lie in one segment, and lists their writes. Says
    /// whether more than one thread wrote them.
    pub(super) fn collect(
        &self,
        thread: &Thread<R>,
        tickets: Range<u64>,
        items: &mut Vec<BufferedWrite>,
    ) -> bool {
        let first = self.place(tickets.start);
        self.entries.fetch(thread, first..first + (tickets.end - tickets.start) as usize);
        items.clear();
        items.extend(tickets.zip(first..).map(|(ticket, place)| {
            let mut tag = self.entries.tag(place);
            let mut backoff = Backoff::default();
            while Self::ticket_of(tag) != Some(ticket) {
                backoff.snooze(thread, ring_latch());
                tag = self.entries.load_tag(thread, place);
            }
            BufferedWrite::new(self.entries.key(place), tag, place)
        }));
        let writer = |item: &BufferedWrite| item.tag().version() % (1 << WRITER_BITS);
        items.windows(2).any(|pair| writer(&pair[0]) != writer(&pair[1]))
    }

    /// Marks the oldest unflushed segment as flushed.
    pub(super) fn advance(&self, thread: &Thread<R>) {
        self.flushed.add(thread, self.segment);
    }

    /// None for a place that was never written.
    fn ticket_of(tag: Tag) -> Option<u64> {
        (tag.version() >> WRITER_BITS).checked_sub(1)
    }
}
