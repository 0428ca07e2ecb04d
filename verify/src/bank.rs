//! Runs transfers on a table, and checks whether transactions keep their promises.
//!
//! An account's balance is its row's `k`, so each transfer changes both trees. Transfers commute,
//! so the balances that any number of them must leave are known whatever their order.

use smo_runtime::{Runtime, Word};
use smo_store::{Context, Result};
use smo_tables::{Abort, Id, Row, Session, Table, TableSurvey, Transaction};
use smo_workloads::{BankEvent, Posting, Transfers};

/// Balances wrap, so that no transfer depends on another. Starting here, they hardly ever do.
const OPENING_BALANCE: u32 = 1 << 30;

/// A mistake made on purpose, to show that the bank's checks can fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    /// A new balance is worked out from the snapshot, and not from the locked row.
    LostUpdate,
    /// The debit and the credit commit one after the other.
    SplitCommit,
}

/// Accounts, and a numbered series of transfers and audits.
///
/// Account `a` is in row `a` or in row `accounts + a`. Some transfers move it to the other, by a
/// delete and an insert, so that pages split, merge and are reused under the guesses.
pub struct Bank<R: Runtime> {
    /// A mistake for it to make.
    pub(crate) flaw: Option<Flaw>,
    pub(crate) transfers: Transfers,
    /// One more than the number of an audit that failed, or zero.
    failed_audit: Word<R>,
}

impl<R: Runtime> Bank<R> {
    /// A bank of two or more accounts, and fewer than 2^31.
    pub fn new(accounts: u32, seed: u64) -> Self {
        Self {
            transfers: Transfers::new(accounts, seed),
            flaw: None,
            failed_audit: Word::default(),
        }
    }

    /// The row to load for an account. Accounts are numbered from zero.
    pub fn opening_row(&self, account: u32) -> Row {
        Row::new(account, OPENING_BALANCE)
    }

    /// Runs event number `event`.
    pub fn run(
        &self,
        table: &Table<R>,
        cx: &Context<R>,
        session: &mut Session,
        event: u64,
    ) -> Result<()> {
        let BankEvent::Transfer { postings, commits } = self.transfers.event(event) else {
            if table.transact(cx, session, |audit| Ok(self.audit(audit)))? != Some(true) {
                self.failed_audit.store(cx, event + 1);
            }
            return Ok(());
        };
        let together = if self.flaw == Some(Flaw::SplitCommit) { 1 } else { postings.len() };
        postings.chunks(together).try_for_each(|postings| {
            let transfer = |transaction: &mut Transaction<'_, R>| {
                postings.iter().try_for_each(|&posting| self.post(transaction, posting))?;
                if commits { Ok(()) } else { Err(Abort::Rollback) }
            };
            table.transact(cx, session, transfer).map(drop)
        })
    }

    /// Checks the table after the first `events` events: every audit passed, no update was lost, no
    /// rollback left a trace, and the indexes agree.
    pub fn check(&self, table: &Table<R>, events: u64) -> Result<TableSurvey, String> {
        let mut expected = self.rows_after(events).into_iter();
        let survey = table.check(|row| match expected.next() {
            Some((id, balance)) if (id, balance) == (row.id, row.k) => Ok(()),
            Some((id, balance)) => Err(format!(
                "an update was lost: row {} holds {}, where row {id} should hold {balance}",
                row.id, row.k
            )),
            None => Err(format!("row {} should not be there", row.id)),
        })?;
        if let Some((id, _)) = expected.next() {
            return Err(format!("row {id} is missing"));
        }
        match self.failed_audit.peek().checked_sub(1) {
            Some(event) => Err(format!(
                "the snapshot of transaction {event} had a wrong total, or its indexes disagreed"
            )),
            None => Ok(survey),
        }
    }

    /// Locks are taken in the order of the postings, so opposite transfers deadlock.
    fn post(&self, transaction: &mut Transaction<'_, R>, posting: Posting) -> Result<(), Abort> {
        for id in [posting.account, self.other_row(posting.account)] {
            let stale =
                self.flaw.filter(|&it| it == Flaw::LostUpdate).and_then(|_| transaction.get(id));
            let balance = |row: &Row| stale.unwrap_or(*row).k.wrapping_add(posting.amount);
            let is_done = match posting.moves {
                false => transaction.update(id, |row| row.k = balance(row))?,
                true => match transaction.delete(id)? {
                    Some(row) => transaction.insert(Row::new(self.other_row(id), balance(&row)))?,
                    None => false,
                },
            };
            if is_done {
                break;
            }
        }
        Ok(())
    }

    /// Whether each index shows every account once, with the same balances and the opening total.
    fn audit(&self, transaction: &mut Transaction<'_, R>) -> bool {
        let mut by_id = Totals::default();
        let mut by_k = Totals::default();
        transaction.scan(0..=Id::MAX, |row| by_id.add(row));
        transaction.lookup(0, usize::MAX, |row| by_k.add(row));
        let total = OPENING_BALANCE.wrapping_mul(self.transfers.accounts());
        by_id == by_k && (by_id.rows, by_id.balance) == (self.transfers.accounts(), total)
    }

    /// Each row's id and balance, in order.
    fn rows_after(&self, events: u64) -> Vec<(Id, u32)> {
        let mut rows: Vec<_> =
            (0..self.transfers.accounts()).map(|id| (id, OPENING_BALANCE)).collect();
        for event in 0..events {
            let BankEvent::Transfer { postings, commits: true } = self.transfers.event(event)
            else {
                continue;
            };
            for Posting { account, amount, moves } in postings {
                let (id, balance) = &mut rows[account as usize];
                *balance = balance.wrapping_add(amount);
                *id = if moves { self.other_row(*id) } else { *id };
            }
        }
        rows.sort_unstable();
        rows
    }

    fn other_row(&self, id: Id) -> Id {
        if id < self.transfers.accounts() {
            id + self.transfers.accounts()
        } else {
            id - self.transfers.accounts()
        }
    }
}

/// Sums over rows, in any order.
#[derive(Default, PartialEq)]
struct Totals {
    rows: u32,
    balance: u32,
    /// Tells which row has which balance.
    weighted: u32,
}

impl Totals {
    fn add(&mut self, row: &Row) {
        self.rows += 1;
        self.balance = self.balance.wrapping_add(row.k);
        self.weighted = self.weighted.wrapping_add(row.k.wrapping_mul(row.id.wrapping_mul(2) | 1));
    }
}
