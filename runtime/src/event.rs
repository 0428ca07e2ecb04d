//! What an observer of a thread is told: for timelines, and for checking the latch order.

use std::fmt;

use crate::Class;

/// A latch, or another thing to wait for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct LatchId {
    /// Its class.
    pub class: Class,
    /// Which one of its class: a page's number, for a page.
    pub number: u32,
}

impl LatchId {
    /// Number `number` of its class.
    pub fn new(class: Class, number: u32) -> Self {
        Self { class, number }
    }

    /// Whether both name one latch. A page's class can change while it is held.
    pub fn is(self, other: Self) -> bool {
        self.number == other.number
            && (self.class == other.class || self.is_page() && other.is_page())
    }

    /// Whether this is the latch of a page.
    pub fn is_page(self) -> bool {
        matches!(self.class, Class::Root | Class::Inner | Class::Leaf)
    }
}

impl fmt::Display for LatchId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.class {
            _ if self.is_page() => write!(f, "{} page {}", self.class.name(), self.number),
            Class::Disk => f.write_str("the buffer pool"),
            _ => write!(f, "the {} latch", self.class.name().replace('_', " ")),
        }
    }
}

/// How a latch is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// S: shuts out X.
    Shared,
    /// SX: shuts out SX and X, and lets S in.
    SharedExclusive,
    /// X: shuts out everyone.
    Exclusive,
}

/// A step in a thread's life. A page's class is read from the page, so it can differ between the
/// events of one hold: match pages by number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// A wait ended.
    Waited {
        /// What it was for.
        latch: LatchId,
        /// When it began.
        since_ns: u64,
    },
    /// A latch was taken.
    Acquired {
        /// Which.
        latch: LatchId,
        /// How.
        mode: Mode,
        /// Whether the latch order applies: false for a try, and for a latch that is known to be
        /// free of any holder who waits.
        ordered: bool,
    },
    /// A latch is about to be let go.
    Released {
        /// Which.
        latch: LatchId,
        /// How it was held.
        mode: Mode,
    },
    /// A phase of a structure modification began. Phases nest.
    Began(&'static str),
    /// The innermost phase ended.
    Ended(&'static str),
}

/// Is told of one thread's events, on that thread.
pub trait Observer {
    /// `event` happened at `now_ns`.
    fn observe(&self, now_ns: u64, event: Event);
}
