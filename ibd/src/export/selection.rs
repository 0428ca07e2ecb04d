//! Which pages of the source tree are exported, and under which pointer keys.

use super::table::Table;
use crate::layout::{PageNo, index};
use crate::page::{IndexPage, Record};
use crate::row_format::RowFormat;
use crate::{Error, Result};

/// In the high byte of `PAGE_DIRECTION`.
const HAS_HIGH_KEY: u8 = 1;

/// A page that is exported.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub source: PageNo,
    /// The key of the pointer to it.
    pub key: u64,
}

pub(super) struct Selection {
    /// Leaves first, each level from left to right. The last level is the root.
    pub levels: Vec<Vec<Node>>,
    pub rows: u64,
    pub empty_leaves: u64,
    /// Becomes the root if the tree has no rows.
    last_empty_leaf: Option<PageNo>,
    /// For each level, what the source page that was visited last says comes after it.
    right_links: Vec<RightLink>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum RightLink {
    /// No page of the level has been visited yet.
    Unread,
    To(PageNo),
    EndOfLevel,
}

/// A source page's rows or pointers, without its high key.
pub(super) fn entries(page: IndexPage) -> Result<Vec<Record>> {
    page.require(page.row_format == RowFormat::Compact, "it is not marked as COMPACT")?;
    let mut records = page.records()?;
    if page.bytes[index::DIRECTION] & HAS_HIGH_KEY != 0 {
        records.pop();
    }
    Ok(records)
}

impl Selection {
    pub fn of(
        table: &Table,
        root: PageNo,
        read_page: &mut impl FnMut(PageNo, &mut [u8]),
    ) -> Result<Self> {
        let mut buffer = vec![0; table.geometry.page_bytes()];
        read_page(root, &mut buffer);
        let height = IndexPage::new(root, &buffer)?.level() + 1;
        let mut selection = Self {
            levels: vec![Vec::new(); height],
            rows: 0,
            empty_leaves: 0,
            last_empty_leaf: None,
            right_links: vec![RightLink::Unread; height],
        };
        selection.visit(table, Node { source: root, key: 0 }, height - 1, read_page)?;
        for &link in &selection.right_links {
            if let RightLink::To(unposted) = link {
                return Err(Error::damaged(unposted, "no node pointer leads to it"));
            }
        }
        if selection.rows == 0 {
            let leaf =
                selection.last_empty_leaf.ok_or(Error::damaged(root, "it leads to no leaf"))?;
            selection.levels[0].push(Node { source: leaf, key: 0 });
            selection.empty_leaves -= 1;
        }
        // An import takes any page with no siblings for a root, so the lowest such page must be
        // the root, and the levels above it go.
        let lone = selection.levels.iter().position(|level| level.len() == 1);
        selection.levels.truncate(lone.map_or(height, |level| level + 1));
        Ok(selection)
    }

    /// Adds the pages under `node` that lead to a row, and then `node` itself if there are any.
    fn visit(
        &mut self,
        table: &Table,
        mut node: Node,
        level: usize,
        read_page: &mut impl FnMut(PageNo, &mut [u8]),
    ) -> Result<()> {
        let mut buffer = vec![0; table.geometry.page_bytes()];
        read_page(node.source, &mut buffer);
        let page = IndexPage::new(node.source, &buffer)?;
        page.require(page.level() == level, "it is not one level below its parent")?;
        // A page that only a right link leads to would be lost, rows and all.
        let link = self.right_links[level];
        let follows = link == RightLink::Unread || link == RightLink::To(node.source);
        page.require(follows, "its parent and its left sibling disagree on its place")?;
        self.right_links[level] = page.next().map_or(RightLink::EndOfLevel, RightLink::To);

        let entries = entries(page)?;
        if level == 0 {
            self.rows += entries.len() as u64;
            if entries.is_empty() {
                self.empty_leaves += 1;
                self.last_empty_leaf = Some(node.source);
                return Ok(());
            }
        } else {
            let first_child = self.levels[level - 1].len();
            for pointer in entries {
                let source = (page.child(pointer, table.key_bytes))
                    .ok_or(Error::damaged(node.source, "one of its pointers has no child"))?;
                let key = page.key(pointer, table.key_type()).0 as u64;
                self.visit(table, Node { source, key }, level - 1, read_page)?;
            }
            // InnoDB wants a pointer to an inner page to repeat that page's first key.
            let Some(child) = self.levels[level - 1].get(first_child) else { return Ok(()) };
            node.key = child.key;
        }
        if self.levels[level].is_empty() {
            node.key = 0;
        }
        self.levels[level].push(node);
        Ok(())
    }
}
