//! The array of frames. A frame is a latch followed by a page.
//!
//! The latch shares its cache line with the page's first 48 bytes, so taking it also fetches the
//! header. Frames are not a power of two apart, so their headers spread over the cache's sets.

#![allow(
    clippy::disallowed_types,
    reason = "`ready` guards memory safety, and no protocol sees it"
)]

use std::marker::PhantomData;
use std::ptr::NonNull;
use std::sync::atomic::{AtomicU32, Ordering};

use smo_runtime::{QueuedLatch, Runtime};

use crate::arena::Lease;
use crate::bytes::SLACK;
use crate::{Arena, Bytes, PageNo, Result};

const LINE: usize = 64;
/// Where a page starts within a cache line.
const PAGE_PHASE: usize = 16;
/// Both layouts keep the index id within this many bytes, so zeroing them makes a page free.
const PAGE_HEADER: usize = 128;

/// What the store keeps beside each page.
pub(crate) struct Header<R: Runtime> {
    pub(crate) queued: QueuedLatch<R>,
    pub(crate) block: R::Block,
}

/// One frame.
pub(crate) struct Frame<'a, R: Runtime> {
    start: NonNull<u8>,
    _header: PhantomData<&'a Header<R>>,
}

impl<R: Runtime> Clone for Frame<'_, R> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R: Runtime> Copy for Frame<'_, R> {}

impl<'a, R: Runtime> Frame<'a, R> {
    const PAGE_OFFSET: usize =
        size_of::<Header<R>>().saturating_sub(PAGE_PHASE).next_multiple_of(LINE) + PAGE_PHASE;

    #[inline(always)]
    pub(crate) fn header(self) -> &'a Header<R> {
        // SAFETY: a `Frame` is made only for a frame whose header `Frames::grow` has written.
        unsafe { self.start.cast().as_ref() }
    }
}

/// Every frame of a store.
pub(crate) struct Frames<R: Runtime> {
    start: NonNull<u8>,
    stride: usize,
    page_size: usize,
    /// How much of a new frame's page is zeroed.
    zeroed: usize,
    capacity: u32,
    /// Frames below this have a header.
    ready: AtomicU32,
    _lease: Lease,
    _headers: PhantomData<Header<R>>,
}

// SAFETY: the mapping is owned, headers are `Send + Sync`, and pages are reached only by `Bytes`.
unsafe impl<R: Runtime> Send for Frames<R> {}
// SAFETY: as above.
unsafe impl<R: Runtime> Sync for Frames<R> {}

impl<R: Runtime> Frames<R> {
    /// The memory that one frame takes.
    pub(crate) fn stride(page_size: usize) -> usize {
        (Frame::<R>::PAGE_OFFSET + page_size).next_multiple_of(LINE)
    }

    /// Room for `capacity` frames, the first `expected` of them touched and ready.
    pub(crate) fn new(
        arena: &Arena,
        page_size: usize,
        capacity: u32,
        expected: u32,
    ) -> Result<Self> {
        const { assert!(align_of::<Header<R>>() <= LINE) };
        let stride = Self::stride(page_size);
        let lease = arena.lease(capacity as usize * stride + SLACK, expected as usize * stride)?;
        let start = NonNull::new(lease.start()).expect("a lease has a mapping");
        let frames = Self {
            start,
            stride,
            page_size,
            zeroed: if arena.scrubs { page_size } else { PAGE_HEADER },
            capacity,
            ready: 0.into(),
            _lease: lease,
            _headers: PhantomData,
        };
        // SAFETY: no other thread has seen `frames`.
        unsafe { frames.grow(expected) };
        Ok(frames)
    }

    pub(crate) fn capacity(&self) -> u32 {
        self.capacity
    }

    /// Makes the first `count` frames ready, each new one with a free page.
    ///
    /// # Safety
    /// No other call of `grow` runs at the same time.
    pub(crate) unsafe fn grow(&self, count: u32) {
        let count = count.min(self.capacity);
        for number in self.ready.load(Ordering::Relaxed)..count {
            // SAFETY: the frame is below the capacity, and nobody can reach it until it is ready.
            let frame = unsafe {
                let frame = self.at(number);
                frame.start.cast().write(Header::<R> {
                    queued: QueuedLatch::default(),
                    block: R::Block::default(),
                });
                frame
            };
            self.blank(frame);
        }
        self.ready.fetch_max(count, Ordering::Release);
    }

    /// Makes the page in `frame` a free one.
    pub(crate) fn blank(&self, frame: Frame<'_, R>) {
        self.bytes(frame).zero(0, self.zeroed);
    }

    /// The frame of `page` in a store with no buffer pool, if there is one yet.
    #[inline(always)]
    pub(crate) fn get(&self, page: PageNo) -> Option<Frame<'_, R>> {
        self.at_index(page.get())
    }

    #[inline(always)]
    pub(crate) fn at_index(&self, index: u32) -> Option<Frame<'_, R>> {
        // SAFETY: a ready frame is below the capacity.
        (index < self.ready.load(Ordering::Acquire)).then(|| unsafe { self.at(index) })
    }

    /// The page in `frame`, which came from an array with this page size.
    #[inline(always)]
    pub(crate) fn bytes<'a>(&'a self, frame: Frame<'a, R>) -> Bytes<'a> {
        // SAFETY: the page is inside its frame, and the mapping has `SLACK` after the last frame.
        unsafe { Bytes::new(frame.start.add(Frame::<R>::PAGE_OFFSET).as_ptr(), self.page_size) }
    }

    /// # Safety
    /// `number` is below the capacity.
    #[inline(always)]
    unsafe fn at(&self, number: u32) -> Frame<'_, R> {
        // SAFETY: the mapping holds `capacity` strides.
        let start = unsafe { self.start.add(number as usize * self.stride) };
        Frame { start, _header: PhantomData }
    }
}
