//! Which versions a snapshot sees.
//!
//! A rollback restores its rows and then ends as a commit does, with a number. A reader that met
//! one of its versions opened its view before that, so it sees none of them, and the undo records
//! are kept for it.

mod horizon;
mod read_view;
mod scn;
mod visibility;

use smo_runtime::Runtime;

pub(crate) use self::horizon::Horizon;
pub(crate) use self::visibility::{View, Visibility};
use crate::Mvcc;

pub(crate) fn visibility<R: Runtime>(mvcc: Mvcc, threads: usize) -> Box<dyn Visibility<R>> {
    match mvcc {
        Mvcc::ReadView => Box::new(read_view::ReadViews::new(threads)),
        Mvcc::Scn => Box::new(scn::Clock::new()),
    }
}
