//! InnoDB 5.6's protocol: the index latch stands for every page above the leaves, and each structure
//! modification holds it in X.

use smo_bench::Protocols;
use smo_bench::protocol::*;

fn main() -> std::process::ExitCode {
    smo_bench::main(&Protocols::built_in().register::<InnoDb56>())
}

struct InnoDb56;

impl Protocol for InnoDb56 {
    const INFO: Info = Info::new("innodb56", "InnoDB 5.6: the index latch in X for every SMO");

    fn build<R: Runtime, L: Layout>(pages: Pages<R, L>, _: &Options) -> Box<dyn Tree<R>> {
        Box::new(OneLatch { pages })
    }
}

struct OneLatch<R: Runtime, L: Layout> {
    pages: Pages<R, L>,
}

impl<R: Runtime, L: Layout> OneLatch<R, L> {
    /// The page of `level` that covers `key`, or the root if that is lower. The index is latched, so
    /// nobody else is changing the pages on the way.
    fn find(&self, cx: &Context<R>, key: Key, level: Level) -> PageNo {
        cx.count(Count::Descents);
        let mut page = self.pages.peek(cx, self.pages.root());
        while page.level() > level {
            page = self.pages.peek(cx, page.child_for(key));
        }
        page.number()
    }

    /// Holds the index in S until `latch` has taken the leaf.
    fn leaf<G>(&self, cx: &Context<R>, key: Key, latch: impl FnOnce(PageNo) -> G) -> G {
        let _index = self.pages.latch().shared(cx);
        latch(self.find(cx, key, Level::LEAF))
    }

    /// Under index X: puts `record` on `level`, and splits upwards as far as need be.
    fn insert(&self, mtr: &Mtr<'_, R, L>, record: Record<'_>, level: Level) -> Result<PageNo> {
        // Others latch only leaves, so the pages above may be taken in any order.
        let hold = |page| if level.is_leaf() { mtr.hold(page) } else { mtr.hold_covered(page) };
        let mut page = hold(self.find(mtr.cx(), record.key, level));
        if page.try_put(page.seek(record.key), record) {
            return Ok(page.number());
        }
        // The right sibling's back link will change, and pages come before the space latch.
        page.next().map(hold);
        if level.is_leaf() {
            let top = self.pages.peek(mtr.cx(), self.pages.root()).level();
            mtr.reserve(usize::from(top.get()) + 2)?;
        }
        if page.is_root() {
            return Ok(page.raise(mtr.allocate(level)?, record, Fence::None));
        }
        let [spare] = mtr.allocate(level)?;
        let split = page.split(spare, record, Fence::None);
        self.insert(mtr, split.pointer.record(), level.above())?;
        Ok(split.home)
    }
}

impl<R: Runtime, L: Layout> Tree<R> for OneLatch<R, L> {
    fn storage(&self) -> &dyn Storage<R> {
        &self.pages
    }

    fn put(&self, cx: &Context<R>, key: Key, value: &[u8]) -> Result<Place> {
        let row = Record::new(key, value);
        {
            let mtr = self.pages.begin(cx);
            let mut leaf = self.leaf(cx, key, |page| mtr.exclusive(page));
            if leaf.try_put(leaf.seek(key), row) {
                return Ok(Place::Leaf(leaf.number()));
            }
        }
        let _index = self.pages.latch().exclusive(cx);
        let mtr = self.pages.begin(cx);
        self.insert(&mtr, row, Level::LEAF).map(Place::Leaf)
    }

    fn get(&self, cx: &Context<R>, key: Key, value: &mut [u8]) -> Option<Place> {
        let leaf = self.leaf(cx, key, |page| self.pages.shared(cx, page));
        leaf.get(leaf.seek(key), value).map(Place::Leaf)
    }

    fn delete(&self, cx: &Context<R>, key: Key) -> Result<()> {
        {
            let mtr = self.pages.begin(cx);
            let mut leaf = self.leaf(cx, key, |page| mtr.exclusive(page));
            let cursor = leaf.seek(key);
            if cursor.found {
                leaf.remove(cursor.slot);
            }
            if !cursor.found || !wants_merge(cx, &self.pages, &leaf) {
                return Ok(());
            }
        }
        let _index = self.pages.latch().exclusive(cx);
        self.shrink(cx, key, Level::LEAF)
    }

    fn scan(&self, cx: &Context<R>, from: Key, visit: &mut Visit<'_>) {
        let leaf = self.leaf(cx, from, |page| self.pages.shared(cx, page));
        let cursor = leaf.seek(from);
        scan_leaves(cx, &self.pages, (leaf, cursor), visit);
    }
}

impl<R: Runtime, L: Layout> Shrink<R, L> for OneLatch<R, L> {
    fn pages(&self) -> &Pages<R, L> {
        &self.pages
    }

    /// Under index X no descent is on its way to the page that goes, so it is freed at once.
    fn merge(&self, cx: &Context<R>, key: Key, level: Level) -> Result<Option<Merge>> {
        let mtr = self.pages.begin(cx);
        let parent = mtr.exclusive(self.find(cx, key, level.above()));
        if parent.level() <= level {
            return Ok(None);
        }
        let (merge, gone) = merge_under(&mtr, &self.pages, parent, key);
        mtr.commit();
        gone.inspect(|&page| self.release(cx, page, level));
        Ok(Some(merge))
    }
}
