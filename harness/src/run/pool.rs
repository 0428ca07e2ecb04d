//! Sizing a buffer pool.

use smo_store::{BufferConfig, StoreConfig};
use smo_text::format::{bytes, plural};
use smo_text::require;

use super::interrupt;
use super::settings::PoolSize;
use crate::error::{Error, Result};

/// A pool of `size` for trees of somewhere between `least_pages` and `most_pages`. It begins with the
/// frames of the former, and has room for those of the latter.
pub(crate) fn config(
    size: PoolSize,
    page_size: usize,
    [least_pages, most_pages]: [u64; 2],
) -> BufferConfig {
    let of = |pages| {
        BufferConfig::new(size.frames(page_size, pages).min(StoreConfig::MOST_PAGES_ON_DISK))
    };
    let mut config = of(least_pages);
    config.most_frames = of(most_pages).most_frames;
    config.on_failure = |error| interrupt::abort(&Error::Machine(error.to_string()));
    config
}

/// Refuses a pool that is too small for what `workers` can hold at once. A share is of `pages`, which
/// are those of `whole`.
pub(crate) fn check(
    size: PoolSize,
    page_size: usize,
    (whole, pages): (&str, u64),
    workers: usize,
) -> Result<()> {
    let needed = BufferConfig::least_frames(workers);
    let whole = match size {
        PoolSize::Percent(_) => {
            format!(" of {whole}, which has about {},", bytes(pages * page_size as u64))
        }
        PoolSize::Bytes(_) => String::new(),
    };
    require!(
        size.frames(page_size, pages) >= needed,
        "a buffer pool of {size}{whole} is too small: {} can hold {needed} pages at once. \
         Give --buffer-pool {}KiB or more",
        plural(workers, "thread"),
        u64::from(needed) * page_size as u64 / 1024
    );
    Ok(())
}
