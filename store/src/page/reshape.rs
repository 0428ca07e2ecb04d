//! Moving records between pages: the steps that every structure modification is made of.
//!
//! None of these tells a parent. Which latches are held, and when the parent learns, is the protocol.

use smo_runtime::{Count, Fault, Runtime};

use crate::{Cut, Edit, Fence, Layout, PageNo, PageX, Pointer, Record};

/// A split that the parent has still to learn of.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Split {
    /// The pointer to the new right page.
    pub pointer: Pointer,
    /// The page that took the new record.
    pub home: PageNo,
}

impl<'m, 'a, R: Runtime, L: Layout> PageX<'m, 'a, R, L> {
    /// Splits off a new right sibling in the page `spare`, and inserts `record` where it belongs.
    /// Latches the old right sibling, for its back link.
    pub fn split(&mut self, spare: PageNo, record: Record<'_>, fence: Fence) -> Split {
        let cut = self.cut_for(record.key, fence);
        let mut right = self.split_right(spare, cut, fence);
        if record.key >= cut.separator && right.is_empty() {
            // Nothing moved, so this page is still full. If it kept its last insert, each of a run of
            // descending keys just above that would look like an append, and get a page of its own.
            self.apply(Edit::ForgetLastInsert);
        }
        let home = if record.key < cut.separator { self } else { &mut right };
        home.insert(record);
        Split { pointer: Pointer::new(cut.separator, spare), home: home.number() }
    }

    /// Moves the upper half to a new right sibling in the page `spare`, which takes over any high
    /// key. Latches the old right sibling, for its back link.
    pub fn split_right(&mut self, spare: PageNo, cut: Cut, fence: Fence) -> Self {
        self.count_split();
        let mut next = self.next().map(|next| self.mtr.exclusive(next));
        let mut right = self.mtr.create(spare, self.level());
        let upper = self.run(cut.lower..self.len());
        right.apply(Edit::Append(upper));
        right.set_high_key(self.high_key());
        self.apply(Edit::CutTail(upper.after));
        self.set_high_key((fence == Fence::HighKey).then_some(cut.separator));
        link(Some(&mut right), next.as_mut());
        link(Some(self), Some(&mut right));
        right
    }

    /// Moves the lower half to a new left sibling in the page `spare`. The mtr must be holding the
    /// old left sibling, since latches are not taken leftwards.
    pub fn split_left(&mut self, spare: PageNo, cut: Cut) -> Self {
        self.count_split();
        let mut prev = self.prev().map(|prev| self.mtr.exclusive(prev));
        let mut left = self.mtr.create(spare, self.level());
        left.apply(Edit::Prepend(self.run(0..cut.lower)));
        self.apply(Edit::CutHead(cut.lower));
        link(prev.as_mut(), Some(&mut left));
        link(Some(&mut left), Some(self));
        left
    }

    /// Raises the root: its records go to the page `spare`, which becomes its only child. The copy
    /// forgets the last insert, so that child will split in the middle.
    pub fn push_down(&mut self, spare: PageNo) -> Self {
        self.cx.count(Count::RootRaises);
        let mut child = self.mtr.create(spare, self.level());
        child.apply(Edit::Append(self.run(0..self.len())));
        self.apply(Edit::Format {
            number: self.number(),
            index: self.pages.id(),
            level: child.level().above(),
        });
        self.insert(Pointer::new(0, spare).record());
        child
    }

    /// Raises a full root and splits its new child, so that `record` can go in. Returns the page that
    /// took it. Nothing is left to do: the root points to both children.
    pub fn raise(
        &mut self,
        [left, right]: [PageNo; 2],
        record: Record<'_>,
        fence: Fence,
    ) -> PageNo {
        let split = self.push_down(left).split(right, record, fence);
        self.insert(split.pointer.record());
        split.home
    }

    /// Lowers the root: it takes the records and the level of a page that is alone on its level,
    /// which is erased.
    pub fn pull_up(&mut self, mut child: Self) {
        self.cx.count(Count::RootShrinks);
        self.apply(Edit::Format {
            number: self.number(),
            index: self.pages.id(),
            level: child.level(),
        });
        self.apply(Edit::Append(child.run(0..child.len())));
        child.apply(Edit::Erase);
    }

    /// Takes the records and any high key of the right sibling, which is unlinked and erased.
    /// Latches that page's right sibling, for its back link.
    pub fn absorb_right(&mut self, right: Self) {
        self.set_high_key(None);
        self.apply(Edit::Append(right.run(0..right.len())));
        self.set_high_key(right.high_key());
        let mut next = right.next().map(|next| self.mtr.exclusive(next));
        link(Some(self), next.as_mut());
        right.erase();
    }

    /// Takes the records of the left sibling, which is unlinked and erased. The mtr must be holding
    /// this page, and that page's left sibling.
    pub fn absorb_left(&mut self, left: Self) {
        self.apply(Edit::Prepend(left.run(0..left.len())));
        left.discard();
    }

    /// Unlinks and erases this page, whatever it holds. The mtr must be holding both its siblings.
    pub fn discard(self) {
        let mut prev = self.prev().map(|prev| self.mtr.exclusive(prev));
        let mut next = self.next().map(|next| self.mtr.exclusive(next));
        link(prev.as_mut(), next.as_mut());
        self.erase();
    }

    fn erase(mut self) {
        self.cx.count(Count::Merges);
        self.apply(Edit::Erase);
    }

    fn count_split(&self) {
        self.cx.count(if self.is_leaf() { Count::LeafSplits } else { Count::InnerSplits });
    }
}

/// Makes two pages each other's siblings. A missing one is the level's end.
fn link<R: Runtime, L: Layout>(
    left: Option<&mut PageX<'_, '_, R, L>>,
    right: Option<&mut PageX<'_, '_, R, L>>,
) {
    let prev = left.as_ref().map(|page| page.number());
    let next = right.as_ref().map(|page| page.number());
    if let Some(left) = left {
        left.apply(Edit::SetNext(next));
    }
    if let Some(right) = right.filter(|page| !page.cx.suffers(Fault::StaleLeftLink)) {
        right.apply(Edit::SetPrev(prev));
    }
}
