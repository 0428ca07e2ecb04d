//! A panic in a trial is a finding, to be reported with its seed.

use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::failure::{Check, Failure};

thread_local! {
    /// While this host thread runs a trial, the panics so far. Its simulated threads share this.
    static PANICS: RefCell<Option<Vec<String>>> = const { RefCell::new(None) };
}

/// Runs `trial`. A panic in it prints nothing, and becomes a failure that says where it was.
pub(crate) fn as_failures<T>(trial: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    static HOOK: Once = Once::new();
    HOOK.call_once(install_hook);
    PANICS.set(Some(Vec::new()));
    let ending = panic::catch_unwind(AssertUnwindSafe(trial));
    let first = PANICS.take().into_iter().flatten().next();
    match (ending, first) {
        (Ok(Err(Failure { check: Check::Panic, .. })), Some(panic)) => {
            Err(Failure::new(Check::Panic, panic))
        }
        (Ok(ending), _) => ending,
        (Err(_), panic) => Err(Failure::new(Check::Panic, panic.unwrap_or_default())),
    }
}

/// With `RUST_BACKTRACE=1`, panics print as usual too.
fn install_hook() {
    let usual = panic::take_hook();
    let wants_backtrace = std::env::var_os("RUST_BACKTRACE").is_some_and(|value| value != "0");
    panic::set_hook(Box::new(move |info| {
        let message = info.payload_as_str().unwrap_or("no message");
        let place = info.location().map(|place| format!(", at {place}")).unwrap_or_default();
        let noted = PANICS.with_borrow_mut(|panics| {
            panics.as_mut().map(|panics| panics.push(format!("{message}{place}"))).is_some()
        });
        if !noted || wants_backtrace {
            usual(info);
        }
    }));
}
