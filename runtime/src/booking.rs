//! Booking a thread's time to its account.
//!
//! No instant is booked twice. A wait takes in all that happens during it, and a failed attempt is
//! what is left of its time once its waits, wake-ups and transfers are booked.

use crate::account::{Mark, PICOS_A_NS};
use crate::{Class, Count, Runtime, Thread};

impl<R: Runtime> Thread<R> {
    /// Tells it a reading of the clock that was taken anyway. A failed attempt is timed from there.
    #[inline(always)]
    pub fn note_time(&self, now_ns: u64) {
        self.book_transfers(|| None);
        let descents = self.counted(Count::Descents);
        self.account.mark.set(Mark {
            ns: now_ns,
            descents,
            booked_ps: self.account.booked_ps.get(),
        });
    }

    /// Books the last descent and what followed it. A real clock costs too much to read at each
    /// descent, so there this is the mean of the descents since the clock was last read.
    #[cold]
    pub(crate) fn book_failed_attempt(&self) {
        self.book_transfers(|| None);
        let account = &self.account;
        let mark = account.mark.get();
        let now_ns = self.now_ns();
        let booked_ns = account.booked_ps.get().wrapping_sub(mark.booked_ps) / PICOS_A_NS;
        let spent_ns = now_ns.saturating_sub(mark.ns).saturating_sub(booked_ns);
        let attempts = self.counted(Count::Descents).saturating_sub(mark.descents).max(1);
        if !account.is_waiting.get() {
            account.book_ns(&account.failed_ns, spent_ns / attempts);
        }
        self.note_time(now_ns);
    }

    /// Runs `wait`, and books its time. Returns when it began too.
    pub(crate) fn book_wait<T>(&self, class: Class, wait: impl FnOnce() -> T) -> (T, u64) {
        self.book_transfers(|| Some(class));
        let account = &self.account;
        let since_ns = self.now_ns();
        let was_waiting = account.is_waiting.replace(true);
        let result = wait();
        self.forget_transfers();
        account.is_waiting.set(was_waiting);
        if !was_waiting {
            let waited_ns = self.now_ns().saturating_sub(since_ns);
            account.book_ns(&account.wait_ns[class as usize], waited_ns);
            if class == Class::Disk
                && let Some(holding) = self.holds.highest()
            {
                account.holding_ns[holding as usize].update(|sum| sum + waited_ns);
            }
        }
        (result, since_ns)
    }

    pub(crate) fn book_waking(&self, wake: impl FnOnce()) {
        let since_ns = self.now_ns();
        wake();
        if !self.account.is_waiting.get() {
            self.account.book_ns(&self.account.waking_ns, self.now_ns().saturating_sub(since_ns));
        }
    }

    /// Runs `access`, and books its transfers to a latch of `class`.
    #[inline(always)]
    pub(crate) fn at_latch<T>(&self, class: impl Fn() -> Class, access: impl FnOnce() -> T) -> T {
        self.book_transfers(|| None);
        let result = access();
        self.book_transfers(|| Some(class()));
        result
    }

    /// Books the transfers since the last booking, to a class of latch or to the other words.
    #[inline(always)]
    pub(crate) fn book_transfers(&self, class: impl FnOnce() -> Option<Class>) {
        let account = &self.account;
        let ps = R::take_transfer_ps(self.local());
        if ps > 0 && !account.is_waiting.get() {
            let place = class().map_or(Class::ALL.len(), |class| class as usize);
            account.transfer_ps[place].update(|sum| sum + ps);
            account.booked_ps.update(|sum| sum.wrapping_add(ps));
        }
    }

    /// Drops the transfers since the last booking, whose time is part of something else.
    #[inline(always)]
    pub(crate) fn forget_transfers(&self) {
        R::take_transfer_ps(self.local());
    }
}
