//! `btr_cur_pessimistic_insert`, on any level.

use smo_runtime::{Count, Runtime};
use smo_store::{Fence, Layout, Level, PageNo, PageX, Pointer, Record, Result};

use super::smo::Smo;

impl<'m, 'a, R: Runtime, L: Layout> Smo<'m, 'a, R, L> {
    /// Puts `record` into `page`, which covers its key, and makes room if need be. Returns the page
    /// that took it.
    pub(super) fn insert(
        &self,
        mut page: PageX<'m, 'a, R, L>,
        record: Record<'_>,
    ) -> Result<PageNo> {
        let cursor = page.seek(record.key);
        if page.try_put(cursor, record) {
            return Ok(page.number());
        }
        if page.is_leaf() {
            self.reserve()?;
        }
        if page.is_root() {
            let child = page.push_down(self.allocate(page.level())?);
            return self.split(child, record);
        }
        let would_be_last = page.after(cursor.slot).is_none();
        match self.hold_sibling(page.next().filter(|_| would_be_last)) {
            Some(right) if right.has_gap() => self.insert_into_sibling(right, record),
            _ => self.split(page, record),
        }
    }

    pub(super) fn insert_pointer(&self, pointer: Pointer, level: Level) -> Result<()> {
        self.insert(self.find(pointer.key(), level), pointer.record()).map(drop)
    }

    /// `btr_insert_into_right_sibling`: the record becomes the first of the right sibling, whose
    /// pointer is removed and inserted again with the lower key.
    fn insert_into_sibling(
        &self,
        mut right: PageX<'m, 'a, R, L>,
        record: Record<'_>,
    ) -> Result<PageNo> {
        self.mtr.cx().count(Count::SiblingInserts);
        let old_key = right.first_key().expect("only a root is ever empty");
        right.insert(record);
        self.delete_pointer(old_key, right.level().above())?;
        self.insert_pointer(Pointer::new(record.key, right.number()), right.level().above())?;
        Ok(right.number())
    }

    /// `btr_page_split_and_insert`.
    fn split(&self, mut page: PageX<'m, 'a, R, L>, record: Record<'_>) -> Result<PageNo> {
        let cut = page.cut_for(record.key, Fence::None);
        let spare = self.allocate(page.level())?;
        let parents = page.level().above();
        let (lower, upper) = if cut.leftward {
            self.hold_sibling(page.prev());
            self.repoint(record.key, parents, spare);
            (page.split_left(spare, cut), page)
        } else {
            self.hold_sibling(page.next());
            let upper = page.split_right(spare, cut, Fence::None);
            (page, upper)
        };
        let pointer = Pointer::new(cut.separator, upper.number());
        let mut home = if record.key < cut.separator { lower } else { upper };
        home.insert(record);
        self.insert_pointer(pointer, parents)?;
        Ok(home.number())
    }
}
