//! Where a hot leaf's writers wait, and the order in which its combiner serves them.

use std::collections::VecDeque;

use crossbeam_utils::CachePadded;
use smo_runtime::{Backoff, Class, Count, LatchId, Locked, LockedGuard, Runtime, Thread};
use smo_store::Context;

use super::slots::{Answer, Post, Slots};
use crate::common::sort_nearly_sorted;

/// A waiter looks whether the chair is free after this many pauses.
const PAUSES_BETWEEN_LOOKS: u32 = 8;
/// A desk closes after this many turns in a row in which no two others waited at once.
const QUIET_TURNS: u32 = 8;

pub(super) struct Desk<R: Runtime> {
    pub(super) number: usize,
    pub(super) slots: Slots<R>,
    /// Whoever holds it is the combiner. It is only ever tried.
    chair: CachePadded<Locked<R, Chair>>,
}

/// How a poster's wait ends.
pub(super) enum Call<'a, R: Runtime> {
    Answered(Answer),
    /// The desk had no combiner, and this thread is now that.
    Staffed(LockedGuard<'a, R, Chair>),
}

impl<R: Runtime> Desk<R> {
    pub(super) fn several(desks: usize, threads: usize, value_size: usize) -> Box<[Self]> {
        let desk = |(number, slots)| {
            let chair = Chair { absent: (0..threads).collect(), ..Chair::default() };
            Self { number, slots, chair: CachePadded::new(Locked::new(latch_id(number), chair)) }
        };
        (0..desks).zip(Slots::repeated(threads, value_size)).map(desk).collect()
    }

    /// Waits for the answer to this thread's post, or for the chair. It never sleeps, so no combiner
    /// has to wake it.
    pub(super) fn wait<'a>(&'a self, cx: &'a Context<R>) -> Call<'a, R> {
        let id = latch_id(self.number);
        let look = || {
            let answered = self.slots.take_answer(cx).map(Call::Answered);
            answered.or_else(|| self.try_staff(cx).map(Call::Staffed))
        };
        let mut backoff = Backoff::default();
        let mut call = look();
        loop {
            if let Some(call) = call {
                return call;
            }
            cx.waiting(id, || self.slots.spin(cx, PAUSES_BETWEEN_LOOKS));
            call = look();
            if call.is_none() {
                backoff.snooze(cx, id);
            }
        }
    }

    pub(super) fn try_staff<'a>(
        &'a self,
        thread: &'a Thread<R>,
    ) -> Option<LockedGuard<'a, R, Chair>> {
        self.chair.try_lock(thread)
    }
}

fn latch_id(desk: usize) -> LatchId {
    LatchId::new(Class::Buffer, desk as u32)
}

/// What one combiner leaves to the next. Each thread is in one of its three lists.
#[derive(Default)]
pub(super) struct Chair {
    /// The longest since answered first. At a tail, their next keys tend to be in this order.
    absent: Vec<usize>,
    waiting: VecDeque<Post>,
    /// Their answers are still to be sent.
    served: Vec<(usize, Answer)>,
    quiet_turns: u32,
}

impl Chair {
    /// The post to serve next. All that were found together are served before any later one.
    pub(super) fn next<R: Runtime>(
        &mut self,
        thread: &Thread<R>,
        slots: &Slots<R>,
    ) -> Option<Post> {
        if self.waiting.is_empty() {
            let post_of = slots.fetch(thread);
            self.absent
                .retain(|&id| post_of(id).map(|post| self.waiting.push_back(post)).is_none());
            // A delete has no value, and gains nothing by following its neighbour.
            if self.waiting.iter().any(|post| post.is_put) {
                let posts = self.waiting.make_contiguous();
                sort_nearly_sorted(thread, posts);
                slots.fetch_values(thread, posts);
            }
            if self.waiting.iter().filter(|post| post.thread != thread.id()).count() > 1 {
                self.quiet_turns = 0;
            }
        }
        self.waiting.front().copied()
    }

    /// Settles the post that [`Chair::next`] gave.
    pub(super) fn settle(&mut self, answer: Answer) {
        self.served.extend(self.waiting.pop_front().map(|post| (post.thread, answer)));
    }

    pub(super) fn send_answers<R: Runtime>(&mut self, cx: &Context<R>, slots: &Slots<R>) {
        for (thread, answer) in self.served.drain(..) {
            slots.answer(cx, thread, answer);
            self.absent.push(thread);
            match answer {
                Answer::Returned => cx.count(Count::ReturnedWrites),
                Answer::Made(_) if thread != cx.id() => cx.count(Count::CombinedWrites),
                Answer::Made(_) => {}
            }
        }
    }

    /// Ends a combiner's turn, and says whether the crowd has gone.
    pub(super) fn end_turn(&mut self) -> bool {
        self.quiet_turns = (self.quiet_turns + 1) % (QUIET_TURNS + 1);
        self.quiet_turns == 0
    }
}
