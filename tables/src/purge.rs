//! Forgetting what no snapshot can see.
//!
//! Each thread purges its own undo segment as it commits, so purge keeps pace on any number of
//! cores. Segments are thus purged in no common order, and nothing here relies on one.

use smo_protocols::Background;
use smo_runtime::Runtime;
use smo_store::{Context, Result};

use crate::row::Version;
use crate::secondary::IndexKey;
use crate::stamp::CommitNo;
use crate::undo::Garbage;
use crate::{Session, Table, TableCount};

/// Transactions purged for each that ends: more than one, so that a backlog shrinks.
const PACE: usize = 2;

impl<R: Runtime> Table<R> {
    /// Does the share of a thread whose transaction just ended with this number. It holds no lock.
    pub(crate) fn purge_after(
        &self,
        cx: &Context<R>,
        session: &mut Session,
        ended: CommitNo,
    ) -> Result<()> {
        if self.horizon.is_due(ended) {
            self.horizon.advance(cx, ended);
        }
        self.purge(cx, session, cx.id()).map(drop)
    }

    /// Purges a few of a segment's transactions, and says whether there may be more.
    fn purge(&self, cx: &Context<R>, session: &mut Session, segment: usize) -> Result<bool> {
        let horizon = self.horizon.get(cx);
        let Session { garbage, counts, .. } = session;
        for _ in 0..PACE {
            let Some(records) = self.undo.truncate(cx, segment, horizon, garbage) else {
                return Ok(false);
            };
            counts[TableCount::UndoPurged] += records as u64;
            for garbage in garbage.drain(..) {
                // The lock keeps a writer from needing a record again just as it is removed.
                let locked = self.locks.acquire(cx, garbage.id, counts);
                assert!(locked.is_ok(), "a thread that holds no lock closes no cycle");
                let cleared = self.clear(cx, garbage);
                self.locks.release(cx, garbage.id);
                cleared?;
            }
        }
        Ok(true)
    }

    fn clear(&self, cx: &Context<R>, Garbage { id, stale_k, delete_mark }: Garbage) -> Result<()> {
        let newest = self.clustered.get(cx, id).map(|found| found.version);
        if let Some(k) = stale_k
            && !self.history(cx, newest).any(|version| version.live().is_some_and(|row| row.k == k))
        {
            self.secondary.remove(cx, IndexKey::new(k, id))?;
        }
        match newest {
            Some(version) if Some(version.previous) == delete_mark => self.clustered.remove(cx, id),
            _ => Ok(()),
        }
    }

    /// A row's versions that are not yet purged. If an old one keeps a `k` alive, the write that
    /// took that `k` away is not yet purged either, and its turn will come.
    fn history(&self, cx: &Context<R>, newest: Option<Version>) -> impl Iterator<Item = Version> {
        std::iter::successors(newest, |version| self.undo.record(cx, version.previous)?.before)
    }
}

impl<R: Runtime> Background<R> for Table<R> {
    fn name(&self) -> &'static str {
        "final purge"
    }

    fn run(&self, cx: &Context<R>) -> Result<()> {
        self.closing.idle_until(cx, |closing| closing % 2 == 1);
        self.closing.add(cx, 1);
        self.horizon.advance(cx, self.visibility.now(cx));
        let mut session = self.session();
        for segment in 0..self.undo.segments() {
            while self.purge(cx, &mut session, segment)? {
                cx.complete();
            }
        }
        self.trees().into_iter().try_for_each(|tree| tree.drain(cx))
    }

    fn stop(&self, cx: &Context<R>) {
        self.closing.add(cx, 1);
    }
}
