//! What a caller chooses about a buffer pool.

use super::pins;
use crate::Error;

/// The most pages that one thread has latched at once, outside `classic`'s one SMO at a time.
const LATCHED: u32 = 4;
/// For that SMO, the background threads, and the frames that are kept free.
const BESIDE_THREADS: u32 = 64;

/// The size and the manner of a buffer pool. Tests make it tiny, so that every schedule evicts.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct BufferConfig {
    /// Its frames.
    pub frames: u32,
    /// It may be enlarged to this many. It also grows by itself if a thread needs one and
    /// every page is latched or pinned, which [`BufferConfig::least_frames`] rules out.
    pub most_frames: u32,
    /// The most pages that the cleaner evicts at a time.
    pub batch: u32,
    /// The cleaner is called when fewer frames than this are free.
    pub reserve: u32,
    /// The threads that read ahead.
    pub readers: usize,
    /// Called by a thread that cannot have a page, since no guard can say so. It must not return.
    pub on_failure: fn(&Error) -> !,
}

impl BufferConfig {
    /// A pool of this many frames.
    pub fn new(frames: u32) -> Self {
        let batch = (frames / 32).clamp(1, 128);
        Self {
            frames,
            most_frames: frames.saturating_add(BESIDE_THREADS),
            batch,
            reserve: batch,
            readers: 16,
            on_failure: |error| panic!("{error}"),
        }
    }

    /// The frames that this many workers can hold at once.
    pub fn least_frames(workers: usize) -> u32 {
        workers as u32 * (pins::EACH as u32 + LATCHED) + BESIDE_THREADS
    }
}
