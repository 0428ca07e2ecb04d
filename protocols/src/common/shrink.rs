//! When to merge, for the protocols that merge a right page into its left sibling under one parent.
//!
//! A parent's first pointer is thus never removed, and a page's lowest bound never moves. Pages under
//! different parents can merge once their parents have. How a merge is latched is each protocol's own.

use smo_runtime::Runtime;
use smo_store::{Context, Key, Layout, Level, Page, PageNo, Pages, Pointer, Result, Slot};

/// Whether a page that has just lost a record is worth a merge's latches. It reads the siblings with
/// no latch: a wrong answer costs an attempt, or leaves the merge to the next delete.
#[inline]
pub fn wants_merge<R: Runtime, L: Layout>(
    cx: &Context<R>,
    pages: &Pages<R, L>,
    page: &Page<'_, R, L>,
) -> bool {
    // Spent: a leaf with no row, or any other page with a single pointer.
    let is_spent = || page.len() <= usize::from(!page.is_leaf());
    if page.is_root() {
        return !page.is_leaf() && is_spent();
    }
    let fits_left = || page.prev().is_some_and(|prev| pages.peek(cx, prev).fits_with(page));
    let fits_right = || page.next().is_some_and(|next| page.fits_with(&pages.peek(cx, next)));
    page.is_underfull() && (is_spent() || page.is_alone() || fits_left() || fits_right())
}

/// Two children that are neighbours in their parent.
pub(crate) struct Pair {
    pub(crate) left: PageNo,
    pub(crate) right: Pointer,
    /// Where the parent points to the right one.
    pub(crate) slot: Slot,
}

impl Pair {
    /// The child that covers `key` and its left sibling, or else its right, if one page would hold
    /// both. The parent is latched and the children are not, so check again with [`Pair::can_merge`].
    pub(crate) fn around<R: Runtime, L: Layout>(
        cx: &Context<R>,
        pages: &Pages<R, L>,
        parent: &Page<'_, R, L>,
        key: Key,
    ) -> Option<Self> {
        let slot = parent.seek(key).slot;
        let pairs = [parent.before(slot).zip(Some(slot)), Some(slot).zip(parent.after(slot))];
        let pairs = pairs.into_iter().flatten();
        pairs
            .map(|(left, slot)| Self {
                left: parent.child(left),
                right: parent.pointer(slot),
                slot,
            })
            .find(|pair| {
                Self::can_merge(&pages.peek(cx, pair.left), &pages.peek(cx, pair.right.child()))
            })
    }

    /// Whether no unposted page lies between the two, and one page would hold both.
    pub(crate) fn can_merge<R: Runtime, L: Layout>(
        left: &Page<'_, R, L>,
        right: &Page<'_, R, L>,
    ) -> bool {
        left.next() == Some(right.number()) && left.fits_with(right)
    }
}

/// What came of one attempt to merge.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Merge {
    /// The separator that went, if two pages were merged.
    pub seam: Option<Key>,
    /// Whether the merged page wants another merge.
    pub again: bool,
    /// Whether the parent wants one.
    pub parent: bool,
}

/// A protocol's own steps of shrinking a tree.
pub trait Shrink<R: Runtime, L: Layout> {
    /// Tries to merge the page of `level` that covers `key` with a sibling. Gives none if there is
    /// no level above.
    fn merge(&self, cx: &Context<R>, key: Key, level: Level) -> Result<Option<Merge>>;

    /// The tree's pages.
    fn pages(&self) -> &Pages<R, L>;

    /// Disposes of a page that a committed mtr took out of the tree.
    fn release(&self, cx: &Context<R>, page: PageNo, level: Level) {
        self.pages().free(cx, page, level);
    }

    /// Merges the page of `level` that covers `key`, and then whatever that makes possible. Holds no
    /// page between steps.
    fn shrink(&self, cx: &Context<R>, key: Key, level: Level) -> Result<()> {
        loop {
            let Some(merge) = self.merge(cx, key, level)? else {
                while let Some((page, level)) = take_only_child(cx, self.pages()) {
                    self.release(cx, page, level);
                }
                return Ok(());
            };
            // The children on either side of the separator that went now have one parent, so they may
            // merge too.
            if let Some((seam, below)) = merge.seam.zip(level.below()) {
                self.shrink(cx, seam, below)?;
            }
            if !merge.again {
                return if merge.parent { self.shrink(cx, key, level.above()) } else { Ok(()) };
            }
        }
    }
}

/// Lets the root take in its only child, unless that child has a sibling that is still to be posted.
/// Returns the page that is now out of the tree, and its level.
fn take_only_child<R: Runtime, L: Layout>(
    cx: &Context<R>,
    pages: &Pages<R, L>,
) -> Option<(PageNo, Level)> {
    let mtr = pages.begin(cx);
    let mut root = mtr.exclusive(pages.root());
    if root.is_leaf() || root.len() > 1 {
        return None;
    }
    let child = mtr.exclusive(root.child_for(0));
    let taken = child.is_alone().then(|| (child.number(), child.level()))?;
    root.pull_up(child);
    drop(root);
    mtr.commit();
    Some(taken)
}
