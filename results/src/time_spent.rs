//! Where the workers' time went.

use serde::{Deserialize, Serialize};

/// Parts that sum to a result's `thread_ns`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct TimeSpent {
    /// Operations that went through, and all that no other part claims.
    pub work: u64,
    /// Waiting for latches and the log. A result's `wait_ns` divides it.
    pub waiting: u64,
    /// Attempts that were given up and begun again.
    pub failed_attempts: u64,
    /// Waking other threads.
    pub waking: u64,
    /// Taking numbers, making keys, timing, and keeping writes of one key in order.
    pub harness: u64,
    /// With nothing to do, or with no core to do it on.
    pub idle: u64,
    /// Taking shared words from other cores' caches. Only a simulator can tell that from work.
    /// A result's `transfer_ns` divides it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub transfers: Option<u64>,
}

impl TimeSpent {
    /// Each part, with its name for people.
    pub fn parts(&self) -> [(&'static str, u64); 7] {
        [
            ("work", self.work),
            ("waiting", self.waiting),
            ("transfers", self.transfers.unwrap_or(0)),
            ("failed attempts", self.failed_attempts),
            ("waking", self.waking),
            ("harness", self.harness),
            ("idle", self.idle),
        ]
    }
}
