//! `btr_cur_pessimistic_delete`, on any level.

use smo_runtime::Runtime;
use smo_store::{Key, Layout, Level, PageX, Pointer, Result, Slot};

use super::smo::Smo;

impl<'m, 'a, R: Runtime, L: Layout> Smo<'m, 'a, R, L> {
    pub(super) fn delete_row(&self, leaf: PageX<'m, 'a, R, L>, key: Key) -> Result<()> {
        let cursor = leaf.seek(key);
        if !cursor.found {
            return Ok(());
        }
        self.reserve()?;
        self.delete(leaf, cursor.slot)
    }

    /// Removes the pointer that covers `key` on `level`.
    pub(super) fn delete_pointer(&self, key: Key, level: Level) -> Result<()> {
        let parent = self.find(key, level);
        let slot = parent.seek(key).slot;
        self.delete(parent, slot)
    }

    fn delete(&self, mut page: PageX<'m, 'a, R, L>, slot: Slot) -> Result<()> {
        let key = page.key(slot);
        let was_first = page.first() == Some(slot);
        if page.len() == 1 && !page.is_alone() {
            return self.discard(page, key);
        }
        page.remove(slot);
        // Above the leaves, a page's pointer carries its first key, so losing that key means replacing
        // the pointer. The first page of a level has minus infinity there instead.
        if was_first && !page.is_leaf() {
            match page.prev().and(page.first_key()) {
                None => page.mark_leftmost(),
                Some(first) => {
                    self.delete_pointer(key, page.level().above())?;
                    self.insert_pointer(Pointer::new(first, page.number()), page.level().above())?;
                }
            }
        }
        match page.first_key() {
            _ if page.is_root() => Ok(()),
            Some(first) if !page.is_alone() => self.compress(page, first),
            _ => {
                self.lift(page.level());
                Ok(())
            }
        }
    }

    /// `btr_compress`: a page under half full moves whole into its left sibling, or else its right, or
    /// stays as it is. `key` is one of its own.
    fn compress(&self, page: PageX<'m, 'a, R, L>, key: Key) -> Result<()> {
        if !page.is_underfull() {
            return Ok(());
        }
        let number = page.number();
        let level = page.level();
        let gone = match (self.hold_sibling(page.prev()), self.hold_sibling(page.next())) {
            (Some(mut left), _) if left.fits_with(&page) => {
                left.absorb_right(page);
                key
            }
            (_, Some(mut right)) if page.fits_with(&right) => {
                // The right page takes over this page's pointer, which has the lower key.
                let old_key = right.first_key().expect("only a root is ever empty");
                right.absorb_left(page);
                self.repoint(key, level.above(), right.number());
                old_key
            }
            _ => return Ok(()),
        };
        self.mtr.free(number, level);
        self.delete_pointer(gone, level.above())
    }

    /// `btr_discard_page`: unlinks a page whose last record, with `key`, is being deleted.
    fn discard(&self, page: PageX<'m, 'a, R, L>, key: Key) -> Result<()> {
        let number = page.number();
        let level = page.level();
        let is_leftmost = self.hold_sibling(page.prev()).is_none();
        if let Some(mut right) = self.hold_sibling(page.next())
            && is_leftmost
            && !level.is_leaf()
        {
            right.mark_leftmost();
        }
        page.discard();
        self.mtr.free(number, level);
        self.delete_pointer(key, level.above())
    }

    /// `btr_lift_page_up`: the root takes the place of the page that is alone on `level`. Every page
    /// between them is alone too, and so is held.
    fn lift(&self, level: Level) {
        let mut root = self.mtr.hold_covered(self.tree.pages.root());
        while root.level() > level {
            let child = root.child_for(0);
            root.pull_up(self.mtr.hold_covered(child));
            self.mtr.free(child, root.level());
        }
    }
}
