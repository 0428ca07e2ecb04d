//! Ending early: on Ctrl-C, or when the output is closed.

use std::sync::OnceLock;

use crate::error::{Error, Result};

static REASON: OnceLock<Error> = OnceLock::new();
static LAST_WORDS: OnceLock<fn(&Error)> = OnceLock::new();

/// Sets who tells the user of an [`abort`].
pub(crate) fn on_abort(tell: fn(&Error)) {
    _ = LAST_WORDS.set(tell);
}

/// Ends the process, where threads that cannot be stopped leave no other way.
pub(crate) fn abort(error: &Error) -> ! {
    LAST_WORDS.get().inspect(|tell| tell(error));
    std::process::exit(error.exit_code().into())
}

/// Asks all work to stop.
pub(crate) fn request(reason: Error) {
    _ = REASON.set(reason);
}

/// Whether work should stop. It costs one load.
#[inline(always)]
pub(crate) fn requested() -> bool {
    REASON.get().is_some()
}

/// Fails if work should stop.
pub(crate) fn check() -> Result<()> {
    REASON.get().cloned().map_or(Ok(()), Err)
}
