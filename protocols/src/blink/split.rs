//! Splitting in place, and posting each split to its parent: one mtr a level.

use smo_runtime::{Count, Runtime, Version};
use smo_store::{Context, Fence, Layout, Level, PageNo, PageX, Pointer, Record, Result};

use super::{Blink, Descent, Path};
use crate::Background;
use crate::common::{EmptyPool, pages_of_level};

/// What came of trying to split.
pub(crate) enum Attempt {
    /// The record is in the page `home`.
    Done { home: PageNo, unposted: Option<Unposted> },
    /// Nothing was changed. Let go of every page, wait, and try again.
    Blocked(Reason),
}

/// A split whose left page is flagged INCOMPLETE_SPLIT. Only the thread that made it posts it.
#[derive(Clone, Copy)]
pub(crate) struct Unposted {
    left: PageNo,
    level: Level,
    pointer: Pointer,
}

pub(crate) enum Reason {
    /// The page's last split is still unposted.
    Flagged(PageNo, Version),
    EmptyPool(EmptyPool),
}

impl<R: Runtime, L: Layout, D: Descent> Blink<R, L, D> {
    /// Splits a full page that is held in X, puts `record` in, and flags the left half. A root has no
    /// parent to wait for, and gains a level in this one step.
    #[cold]
    pub(crate) fn split(
        &self,
        cx: &Context<R>,
        mut page: PageX<'_, '_, R, L>,
        record: Record<'_>,
    ) -> Result<Attempt> {
        let _phase = cx.phase("split");
        let left = page.number();
        let level = page.level();
        if page.split_is_incomplete() {
            cx.count(Count::BlockedSplits);
            return Ok(Attempt::Blocked(Reason::Flagged(left, page.version())));
        }
        if page.is_root() {
            return Ok(match self.pages.new_pages(cx, level)? {
                Ok(spares) => Attempt::Done {
                    home: page.raise(spares, record, Fence::HighKey),
                    unposted: None,
                },
                Err(lack) => Attempt::Blocked(Reason::EmptyPool(lack)),
            });
        }
        let [spare] = match self.pages.new_pages(cx, level)? {
            Ok(spares) => spares,
            Err(lack) => return Ok(Attempt::Blocked(Reason::EmptyPool(lack))),
        };
        let split = page.split(spare, record, Fence::HighKey);
        page.set_incomplete_split(true);
        Ok(Attempt::Done {
            home: split.home,
            unposted: Some(Unposted { left, level, pointer: split.pointer }),
        })
    }

    /// Posts a split, and each split that this causes. Holds no page on entry.
    fn post_upwards(
        &self,
        cx: &Context<R>,
        mut unposted: Option<Unposted>,
        path: &mut Path,
    ) -> Result<()> {
        while let Some(split) = unposted {
            unposted = self.post(cx, split, path).inspect_err(|_| {
                // The flag stays for recovery. A change to the page wakes those who wait on it.
                let mtr = self.pages.begin(cx);
                mtr.exclusive(split.left).set_incomplete_split(true);
                mtr.commit();
            })?;
        }
        Ok(())
    }

    /// Inserts the pointer and clears the flag in one mtr, so that a flag which survives a crash always
    /// means a missing pointer. Returns the parent's own split, if it needed one.
    fn post(&self, cx: &Context<R>, split: Unposted, path: &mut Path) -> Result<Option<Unposted>> {
        let _phase = cx.phase("post");
        let pointer = split.pointer.record();
        loop {
            let mtr = self.pages.begin(cx);
            let attempt = {
                // By key, since the page that split may itself have no pointer yet.
                let (mut parent, cursor) =
                    self.find_parent(&mtr, path, pointer.key, split.level.above());
                if parent.child(cursor.slot) != split.left {
                    cx.count(Count::OverlappingSplits);
                }
                match parent.try_put(cursor, pointer) {
                    true => Attempt::Done { home: parent.number(), unposted: None },
                    false => self.split(cx, parent, pointer)?,
                }
            };
            match attempt {
                Attempt::Done { unposted, .. } => {
                    mtr.exclusive(split.left).set_incomplete_split(false);
                    mtr.commit();
                    return Ok(unposted);
                }
                Attempt::Blocked(reason) => {
                    mtr.commit();
                    self.wait_out(cx, reason)?;
                }
            }
        }
    }

    /// Waits until a blocked split is worth another try. Holds no page.
    #[cold]
    fn wait_out(&self, cx: &Context<R>, reason: Reason) -> Result<()> {
        match reason {
            Reason::EmptyPool(lack) => self.pages.wait_for(cx, lack),
            Reason::Flagged(page, version) => {
                cx.count(Count::Restarts);
                self.pages.store().check(cx)?;
                self.pages.peek(cx, page).wait_for_change(version);
                Ok(())
            }
        }
    }

    /// What follows an attempt once its mtr has committed. Gives the record's page, or none if the
    /// write must be tried again.
    #[cold]
    pub(crate) fn conclude(
        &self,
        cx: &Context<R>,
        attempt: Attempt,
        path: &mut Path,
    ) -> Result<Option<PageNo>> {
        match attempt {
            Attempt::Blocked(reason) => self.wait_out(cx, reason).map(|()| None),
            Attempt::Done { home, unposted } => {
                self.post_upwards(cx, unposted, path).map(|()| Some(home))
            }
        }
    }

    /// Recovery. The pool is left empty, whether or not it succeeds.
    pub(crate) fn finish_recovery(&self, cx: &Context<R>) -> Result<u64> {
        let finished = self.finish_splits(cx);
        self.pages.finish(cx).and(finished)
    }

    /// Posts the split of every flagged page in the tree, however long ago it was written. Upper
    /// levels go first, since a flagged parent could not split.
    fn finish_splits(&self, cx: &Context<R>) -> Result<u64> {
        let mut finished = 0;
        let root_level = self.pages.peek(cx, self.pages.root()).level();
        for level in (0..root_level.get()).rev().map(Level::new) {
            let flagged =
                pages_of_level(cx, &self.pages, level).filter(|page| page.split_is_incomplete());
            let splits = flagged.filter_map(|page| {
                Some(Unposted {
                    left: page.number(),
                    level,
                    pointer: Pointer::new(page.high_key()?, page.next()?),
                })
            });
            for split in splits.collect::<Vec<_>>() {
                self.post_upwards(cx, Some(split), &mut Path::default())?;
                finished += 1;
            }
        }
        Ok(finished)
    }
}
