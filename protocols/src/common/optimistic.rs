//! Reading by versions, whatever the descent.

use smo_runtime::{Backoff, Conflict, Runtime};
use smo_store::{Context, Key, Layout, PageNo, Pages};

/// Runs `attempt` until it meets no conflict.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn until_valid<R: Runtime, T>(
    cx: &Context<R>,
    mut attempt: impl FnMut() -> Result<T, Conflict>,
) -> T {
    let mut backoff = Backoff::default();
    loop {
        match attempt() {
            Ok(done) => return done,
            Err(conflict) => backoff.after(cx, conflict),
        }
    }
}

/// [`Tree::get_at`](crate::Tree::get_at) with no latch. A row that is in a live leaf is the key's row.
#[inline]
pub(crate) fn read_guess<R: Runtime, L: Layout>(
    cx: &Context<R>,
    pages: &Pages<R, L>,
    guess: PageNo,
    key: Key,
    value: &mut [u8],
) -> bool {
    pages.try_optimistic(cx, guess).is_some_and(|page| {
        let found = || Some(page.seek(key)).filter(|cursor| !cursor.beyond);
        page.is_live()
            && page.is_leaf()
            && found().and_then(|cursor| page.get(cursor, value)).is_some()
            && page.validate().is_ok()
    })
}
