//! Flat combining: one of a hot leaf's writers makes the writes of all, so the leaf stays in one cache.

use smo_runtime::Runtime;
use smo_store::{Context, Key, Layout, Level, PageNo, Result};

use super::BlinkOlc;
use super::board::Board;
use super::desk::{Call, Chair, Desk};
use super::slots::Answer;
use super::span::Span;
use super::write::Sequel;
use crate::blink::{Attempt, Path};
use crate::common::Shrink;

/// A combiner leaves after this many posts. Its own operation lasts as long as they do.
const POSTS_A_TURN: usize = 256;
/// It lets go of the leaf after this many, so that readers get in.
const POSTS_AN_MTR: usize = 64;
/// It leaves, too, once it has looked this often in a row and found no post.
const IDLE_LOOKS: usize = 3;

/// Why a combiner must find its leaf again.
enum Break {
    /// The key is no longer the leaf's.
    Moved,
    Split(Result<Attempt>),
    Merge,
}

/// One thread's time as a combiner.
struct Turn<'t, R: Runtime, L: Layout> {
    tree: &'t BlinkOlc<R, L>,
    cx: &'t Context<R>,
    board: &'t Board<R>,
    desk: &'t Desk<R>,
    chair: &'t mut Chair,
    served: usize,
}

impl<R: Runtime, L: Layout> BlinkOlc<R, L> {
    /// Posts a write, and returns its leaf once it is there. Gives none if it was sent back.
    #[inline(never)]
    pub(super) fn write_at_desk(
        &self,
        cx: &Context<R>,
        board: &Board<R>,
        desk: &Desk<R>,
        key: Key,
        value: Option<&[u8]>,
    ) -> Result<Option<PageNo>> {
        desk.slots.post(cx, key, value);
        // Not even after a failure may it leave while its post could still be served.
        let mut turns = Ok(());
        loop {
            match desk.wait(cx) {
                Call::Answered(Answer::Made(home)) => return turns.map(|()| Some(home)),
                Call::Answered(Answer::Returned) => return turns.map(|()| None),
                Call::Staffed(mut chair) => {
                    let turn = Turn { tree: self, cx, board, desk, chair: &mut chair, served: 0 };
                    turns = turns.and(turn.run(key));
                }
            }
        }
    }
}

impl<R: Runtime, L: Layout> Turn<'_, R, L> {
    fn run(mut self, own_key: Key) -> Result<()> {
        let Self { cx, tree: BlinkOlc { tree, .. }, .. } = self;
        let _phase = cx.phase("combine");
        // The desk stays where it is, even if this thread's own key has been left behind.
        let shown = self.board.keys_of(cx, self.desk);
        let mut span = self.move_to(own_key.min(*shown.end()).max(*shown.start()));
        while self.served < POSTS_A_TURN && self.has_posts() {
            let ending =
                cx.with_scratch(tree.pages.shape().value_size, |buffer| self.serve(&span, buffer));
            self.chair.send_answers(cx, &self.desk.slots);
            let Some((key, cause)) = ending else { continue };
            match cause {
                Break::Moved => {}
                Break::Split(attempt) => _ = tree.conclude(cx, attempt?, &mut Path::default())?,
                Break::Merge => tree.shrink(cx, key, Level::LEAF)?,
            }
            span = self.move_to(key);
        }
        if self.chair.end_turn() {
            self.board.close(cx, self.desk);
        }
        Ok(())
    }

    fn move_to(&self, key: Key) -> Span {
        let span = Span::of(self.cx, &self.tree.tree.pages, key);
        self.board.show(self.cx, self.desk, &span.keys);
        span
    }

    fn has_posts(&mut self) -> bool {
        (0..IDLE_LOOKS).any(|look| {
            if look > 0 {
                R::pause(self.cx.local());
            }
            self.chair.next(self.cx, &self.desk.slots).is_some()
        })
    }

    /// Serves posts in one mtr, until there are none or one changes the tree's structure.
    fn serve(&mut self, span: &Span, buffer: &mut [u8]) -> Option<(Key, Break)> {
        let Self { cx, tree: BlinkOlc { tree, .. }, desk: Desk { slots, .. }, .. } = *self;
        let mtr = tree.pages.begin(cx);
        let mut leaf = mtr.exclusive(span.leaf);
        let is_gone = !(leaf.is_live() && leaf.is_leaf());
        // No more than a leaf's worth, since an mtr's redo must fit in the log buffer.
        for _ in 0..POSTS_AN_MTR.min(leaf.limits().capacity) {
            // A write is safe to answer as soon as it is in the latched page, unless it is to be logged.
            if !tree.pages.store().is_logged() {
                self.chair.send_answers(cx, slots);
            }
            let post = self.chair.next(cx, slots)?;
            self.served += 1;
            if !span.keys.contains(&post.key) {
                self.chair.settle(Answer::Returned);
                continue;
            }
            let cursor = leaf.seek_ascending(post.key);
            if is_gone || cursor.beyond {
                return Some((post.key, Break::Moved));
            }
            match self.tree.change(cx, &mut leaf, cursor, post.key, slots.value(cx, post, buffer)) {
                Sequel::Nothing => self.chair.settle(Answer::Made(span.leaf)),
                Sequel::Merge => {
                    self.chair.settle(Answer::Made(span.leaf));
                    return Some((post.key, Break::Merge));
                }
                Sequel::Split(row) => {
                    let attempt = tree.split(cx, leaf, row);
                    self.chair.settle(match attempt {
                        Ok(Attempt::Done { home, .. }) => Answer::Made(home),
                        _ => Answer::Returned,
                    });
                    return Some((post.key, Break::Split(attempt)));
                }
            }
        }
        None
    }
}
