//! Queueing for a page's X latch.

use smo_runtime::{Class, LatchId, Places, Runtime, Turn};

use crate::buffer::Pin;
use crate::{Context, Layout, Mtr, Page, PageNo, PageX, Pages};

/// Proof that a thread is the first in a leaf's queue. Dropping it hands over to the next.
#[must_use]
pub struct LeafTurn<'a, R: Runtime, L: Layout> {
    page: Page<'a, R, L>,
    turn: Turn<'a, R>,
}

impl<'a, R: Runtime, L: Layout> LeafTurn<'a, R, L> {
    /// Waits for its turn at a page that was a leaf, and reads nothing of it. The thread must hold
    /// no latch and no other turn.
    #[inline(always)]
    pub fn wait(
        pages: &'a Pages<R, L>,
        cx: &'a Context<R>,
        places: &'a Places<R>,
        number: PageNo,
    ) -> Self {
        let page = pages.page(cx, number, Pin::Guard);
        page.layout().prefetch(page.raw());
        let class = if page.is_root() { Class::Root } else { Class::Leaf };
        let id = LatchId::new(class, number.get());
        Self { page, turn: places.join(cx, &page.frame().header().queued, id) }
    }

    /// Latches the page in X, for an mtr that holds nothing yet and that ends before the turn does.
    #[inline(always)]
    pub fn latch<'m>(&self, mtr: &'m Mtr<'a, R, L>) -> PageX<'m, 'a, R, L> {
        self.turn.acquire();
        PageX::new(self.page, mtr, false)
    }
}
