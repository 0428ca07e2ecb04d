//! One call on a tree, and what it did to a key.

use std::fmt;

/// A value. No two writes have the same, and every word of its bytes names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Value(pub(crate) u32);

impl Value {
    /// The smallest that a value may be.
    pub(crate) const SIZE: usize = size_of::<u32>();
    /// What bytes read as if no one write made them.
    pub(crate) const TORN: Self = Self(0);

    pub(crate) fn fill(self, bytes: &mut [u8]) {
        let word = self.0.to_le_bytes();
        bytes.chunks_mut(Self::SIZE).for_each(|part| part.copy_from_slice(&word[..part.len()]));
    }

    pub(crate) fn of(bytes: &[u8]) -> Self {
        match bytes.split_first_chunk() {
            Some((word, rest)) if bytes.starts_with(rest) => Self(u32::from_le_bytes(*word)),
            _ => Self::TORN,
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if *self == Self::TORN {
            f.write_str("a torn value")
        } else {
            write!(f, "value {}", self.0)
        }
    }
}

/// What was called.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operation {
    Load,
    Put,
    Delete,
    Get,
    GetAt,
    Scan,
    FinalCheck,
}

impl Operation {
    pub(crate) fn name(self) -> &'static str {
        ["the load", "put", "delete", "get", "get_at", "scan", "the final check"][self as usize]
    }
}

/// One call, by a worker or else by the harness. Its times only order it among the others.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Call {
    pub(crate) worker: Option<usize>,
    pub(crate) operation: Operation,
    pub(crate) began: u64,
    pub(crate) ended: u64,
}

impl Call {
    pub(crate) const LOAD: Self =
        Self { worker: None, operation: Operation::Load, began: 0, ended: 0 };
    pub(crate) const FINAL_CHECK: Self = Self {
        worker: None,
        operation: Operation::FinalCheck,
        began: Self::LATEST,
        ended: Self::LATEST,
    };
    const LATEST: u64 = i64::MAX as u64;
}

impl fmt::Display for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { began, ended, .. } = self;
        let name = self.operation.name();
        match self.worker {
            Some(worker) => write!(f, "worker {worker}'s {name} (time {began} to {ended})"),
            None => f.write_str(name),
        }
    }
}

/// What a call did to one key. No value means no row.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Effect {
    Wrote(Option<Value>),
    Read(Option<Value>),
}

impl fmt::Display for Effect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Wrote(Some(value)) => write!(f, "wrote {value}"),
            Self::Wrote(None) => f.write_str("removed it"),
            Self::Read(Some(value)) => write!(f, "saw {value}"),
            Self::Read(None) => f.write_str("saw no row"),
        }
    }
}

pub(crate) type Entry = (Call, Effect);
