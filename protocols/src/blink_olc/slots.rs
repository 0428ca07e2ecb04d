//! A cache line for each thread, through which it posts a write and gets the answer.
//!
//! A slot is its thread's until that marks it as a put or a delete. It is then the combiner's, until
//! that marks it as answered. The mark is written last.

use std::sync::Arc;

use smo_runtime::{Runtime, Thread, Words};
use smo_store::{Context, Key, PageNo};

use crate::common::{load_bytes, store_bytes};

/// A post is the start of the value, the key and the mark. An answer is the leaf, the place in the log
/// and the mark.
const WORDS: usize = 8;
const LEAF: usize = 5;
const KEY: usize = 6;
const LOG: usize = 6;
const MARK: usize = 7;
const VALUE_BYTES: usize = KEY * 8;

const RETURNED: u64 = 0;
const MADE: u64 = 1;
const PUT: u64 = 2;
const DELETE: u64 = 3;

/// A write that awaits its answer.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Post {
    pub(super) key: Key,
    pub(super) thread: usize,
    pub(super) is_put: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Answer {
    /// The write was made in this leaf.
    Made(PageNo),
    /// Nothing was changed, and the write is its own thread's again.
    Returned,
}

pub(super) struct Slots<R: Runtime> {
    threads: usize,
    lines: Words<R>,
    /// The rest of each thread's value. A thread has one post at a time, so desks share this.
    rests: Arc<Words<R>>,
    rest_words: usize,
}

impl<R: Runtime> Slots<R> {
    /// The slots of one desk after another.
    pub(super) fn repeated(threads: usize, value_size: usize) -> impl Iterator<Item = Self> {
        let rest_words = value_size.saturating_sub(VALUE_BYTES).div_ceil(8).next_multiple_of(WORDS);
        let rests = std::iter::repeat(Arc::new(Words::new(threads * rest_words)));
        rests.map(move |rests| Self {
            threads,
            lines: Words::new(threads * WORDS),
            rests,
            rest_words,
        })
    }

    /// Posts a put of `value`, or a delete.
    pub(super) fn post(&self, thread: &Thread<R>, key: Key, value: Option<&[u8]>) {
        let slot = thread.id() * WORDS;
        let bytes = value.unwrap_or_default();
        let (start, rest) = bytes.split_at(bytes.len().min(VALUE_BYTES));
        store_bytes(thread, &self.rests, thread.id() * self.rest_words, None, rest);
        store_bytes(thread, &self.lines, slot, None, start);
        self.lines.store_all(thread, slot + KEY, [key, if value.is_some() { PUT } else { DELETE }]);
    }

    /// The answer to this thread's post, if it has come. The thread's commit will wait for its redo.
    pub(super) fn take_answer(&self, cx: &Context<R>) -> Option<Answer> {
        let slot = cx.id() * WORDS;
        match self.lines.load(cx, slot + MARK) {
            MADE => {
                cx.owe(self.lines.peek(slot + LOG));
                Some(Answer::Made(PageNo::new(self.lines.peek(slot + LEAF) as u32)))
            }
            RETURNED => Some(Answer::Returned),
            _ => None,
        }
    }

    /// Polls for at most `pauses` while this thread's post is unanswered.
    pub(super) fn spin(&self, thread: &Thread<R>, pauses: u32) {
        let mark = thread.id() * WORDS + MARK;
        if let posted @ (PUT | DELETE) = self.lines.peek(mark) {
            self.lines.spin(thread, mark, posted, pauses);
        }
    }

    /// Reads every slot, with the cache misses overlapping. Gives a way to ask for a thread's post.
    pub(super) fn fetch(&self, thread: &Thread<R>) -> impl Fn(usize) -> Option<Post> {
        self.lines.fetch(thread, 0..self.threads * WORDS);
        |id| match self.lines.peek(id * WORDS + MARK) {
            mark @ (PUT | DELETE) => Some(Post {
                key: self.lines.peek(id * WORDS + KEY),
                thread: id,
                is_put: mark == PUT,
            }),
            _ => None,
        }
    }

    /// Fetches the values of all these posts at once. One by one, each would cost a whole cache miss.
    pub(super) fn fetch_values(&self, thread: &Thread<R>, posts: &[Post]) {
        if self.rest_words > 0 {
            let starts =
                posts.iter().filter(|post| post.is_put).map(|post| post.thread * self.rest_words);
            self.rests.gather(thread, starts.map(|start| start..start + self.rest_words));
        }
    }

    /// The value of a post, in `buffer`, or none for a delete.
    pub(super) fn value<'v>(
        &self,
        thread: &Thread<R>,
        post: Post,
        buffer: &'v mut [u8],
    ) -> Option<&'v [u8]> {
        post.is_put.then(|| {
            let (start, rest) = buffer.split_at_mut(buffer.len().min(VALUE_BYTES));
            load_bytes(thread, &self.lines, post.thread * WORDS, start);
            load_bytes(thread, &self.rests, post.thread * self.rest_words, rest);
            &*buffer
        })
    }

    /// Answers a thread, and passes on the place in the log of the combiner's last mtr.
    pub(super) fn answer(&self, cx: &Context<R>, thread: usize, answer: Answer) {
        let slot = thread * WORDS;
        match answer {
            Answer::Made(leaf) => {
                self.lines.store_all(cx, slot + LEAF, [leaf.get().into(), cx.owed(), MADE])
            }
            Answer::Returned => self.lines.store(cx, slot + MARK, RETURNED),
        }
    }
}
