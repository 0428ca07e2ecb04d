//! A page that nobody can change.

use std::ops::Deref;

use smo_runtime::{Mode, Runtime};

use crate::{Layout, Page};

/// Proof that a page is latched for reading. Dropping it lets go.
#[must_use]
pub struct PageS<'a, R: Runtime, L: Layout> {
    page: Page<'a, R, L>,
    mode: Mode,
}

impl<'a, R: Runtime, L: Layout> PageS<'a, R, L> {
    /// `mode` is S or SX.
    #[inline(always)]
    pub(crate) fn acquire(page: Page<'a, R, L>, mode: Mode) -> Self {
        page.acquire(mode, true);
        Self::new(page, mode)
    }

    #[inline(always)]
    fn new(mut page: Page<'a, R, L>, mode: Mode) -> Self {
        page.held = Some(mode);
        Self { page, mode }
    }
}

impl<'a, R: Runtime, L: Layout> Deref for PageS<'a, R, L> {
    type Target = Page<'a, R, L>;

    #[inline(always)]
    fn deref(&self) -> &Page<'a, R, L> {
        &self.page
    }
}

impl<R: Runtime, L: Layout> Drop for PageS<'_, R, L> {
    #[inline(always)]
    fn drop(&mut self) {
        self.page.release(self.mode, false);
    }
}
