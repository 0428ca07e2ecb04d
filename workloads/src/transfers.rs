//! The events of `transfer`: money moves between accounts, and audits add it up.

use crate::random::Seed;

/// Amounts are small, so that an account often comes back to a balance that purge is about to
/// remove from the index.
const MAX_AMOUNT: u64 = 3;
/// Up to this many accounts, one event in four is an audit. Beyond, audits thin out.
const FEW_ACCOUNTS: u64 = 64;

/// A numbered series of transfers and audits, as a pure function of the seed.
#[derive(Clone, Copy, Debug)]
pub struct Transfers {
    accounts: u32,
    seed: Seed,
}

/// One transaction of [`Transfers`].
#[derive(Clone, Copy, Debug)]
pub enum BankEvent {
    /// Reads every account.
    Audit,
    /// A debit and a credit.
    Transfer {
        /// The debit first.
        postings: [Posting; 2],
        /// Otherwise it rolls back.
        commits: bool,
    },
}

/// One account's part in a transfer.
#[derive(Clone, Copy, Debug)]
pub struct Posting {
    /// Numbered from zero.
    pub account: u32,
    /// Added to the balance, which wraps.
    pub amount: u32,
    /// Whether the account also moves to another row.
    pub moves: bool,
}

impl Transfers {
    /// Among two or more accounts, and fewer than 2^31.
    pub fn new(accounts: u32, seed: u64) -> Self {
        assert!((2..1 << 31).contains(&accounts), "a bank cannot have {accounts} accounts");
        Self { accounts, seed: Seed::new(seed) }
    }

    /// How many accounts there are.
    pub fn accounts(&self) -> u32 {
        self.accounts
    }

    /// Event number `number`.
    pub fn event(&self, number: u64) -> BankEvent {
        let accounts = u64::from(self.accounts);
        let mut rng = self.seed.stream(number);
        if rng.below(accounts.max(FEW_ACCOUNTS)) < FEW_ACCOUNTS / 4 {
            return BankEvent::Audit;
        }
        let from = rng.below(accounts);
        let to = (from + 1 + rng.below(accounts - 1)) % accounts;
        let amount = rng.below(MAX_AMOUNT + 1) as u32;
        let mut posting =
            |account, amount| Posting { account: account as u32, amount, moves: rng.below(4) == 0 };
        let postings = [posting(from, amount.wrapping_neg()), posting(to, amount)];
        BankEvent::Transfer { postings, commits: rng.below(8) != 0 }
    }
}
