//! Sizing a buffer pool.

use smo_store::{BufferConfig, StoreConfig};
use smo_text::format::{bytes, plural};
use smo_text::require;

use super::interrupt;
use super::settings::PoolSize;
use crate::error::Result;

/// A pool of `size` for trees of somewhere between `least_pages` and `most_pages`. It begins with the
/// frames of the former, and has room for those of the latter.
pub(crate) fn config(
    size: PoolSize,
    page_size: usize,
    workers: usize,
    [least_pages, most_pages]: [u64; 2],
) -> Result<BufferConfig> {
    let frames = size.frames(page_size, least_pages);
    let needed = BufferConfig::least_frames(workers);
    let whole = match size {
        PoolSize::Percent(_) => format!(" of about {}", bytes(least_pages * page_size as u64)),
        PoolSize::Bytes(_) => String::new(),
    };
    require!(
        frames >= needed,
        "a buffer pool of {size}{whole} is too small: {} can hold {needed} pages at once. \
         Give --buffer-pool {}KiB or more",
        plural(workers, "thread"),
        u64::from(needed) * page_size as u64 / 1024
    );
    let limit = |frames: u32| frames.min(StoreConfig::MOST_PAGES_ON_DISK);
    let mut config = BufferConfig::new(limit(frames));
    config.most_frames = BufferConfig::new(limit(size.frames(page_size, most_pages))).most_frames;
    config.on_failure = |error| interrupt::abort(&crate::error::Error::Machine(error.to_string()));
    Ok(config)
}
