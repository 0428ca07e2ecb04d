//! Naming what a thread is doing, for timelines.

use crate::{Event, Runtime, Thread};

/// A named stretch of work, which ends when this is dropped.
#[must_use]
pub struct Phase<'t, R: Runtime> {
    thread: &'t Thread<R>,
    name: &'static str,
}

impl<R: Runtime> Thread<R> {
    /// Names what the thread does from now on, for timelines.
    #[inline]
    pub fn phase(&self, name: &'static str) -> Phase<'_, R> {
        self.emit(|| Event::Began(name));
        Phase { thread: self, name }
    }
}

impl<R: Runtime> Drop for Phase<'_, R> {
    #[inline]
    fn drop(&mut self) {
        self.thread.emit(|| Event::Ended(self.name));
    }
}
