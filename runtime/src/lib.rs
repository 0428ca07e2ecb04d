//! What concurrent code runs on: shared words, latches, threads and the clock.
//!
//! The page store and the protocols are generic over a [`Runtime`] and touch shared state only
//! through it, so that one source runs on real threads and on simulated cores.
//!
//! This crate is a part of `smo-bench`. Only what `smo-bench` re-exports is a supported API.

mod account;
mod backoff;
mod booking;
mod event;
mod fault;
mod holds;
mod latch;
mod native;
mod per_thread;
mod phase;
mod probe;
mod random;
mod runtime;
mod signal;
mod sim;
mod stall;
mod tally;
mod thread;
mod wait;
mod word;
mod words;

pub use backoff::Backoff;
pub use event::{Event, LatchId, Mode, Observer};
pub use fault::Fault;
pub use latch::{
    Conflict, Latch, LatchGuard, Locked, LockedGuard, Places, QueuedLatch, RawLatch, SharedGuard,
    Turn, Version,
};
pub use native::{Cpus, Native};
pub use per_thread::PerThread;
pub use phase::Phase;
pub use probe::Probe;
pub use runtime::{Access, Io, Queue, Role, Runtime, Task, Work};
pub use signal::Signal;
pub use sim::{Constant, Machine, MachineError, Pct, Sim, Simulation, Source};
pub use stall::{Stall, StallKind};
pub use tally::{Class, Count, Holding, Tally};
pub use thread::Thread;
pub use wait::Wait;
pub use word::{Atomic, Word};
pub use words::Words;
