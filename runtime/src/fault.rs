//! Faults that a simulation can plant beneath the protocols, to show that a checker finds them.

/// A deliberate mistake in the latch or the store. No fault can be planted on real cores.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// An optimistic read always validates.
    BlindValidation,
    /// A writer does not wait for the readers inside.
    EagerWriter,
    /// Letting go of a latch wakes nobody.
    LostWakeUp,
    /// A page's left link is not mended when its left sibling changes.
    StaleLeftLink,
    /// A retired page is freed while operations may still reach it.
    EarlyFree,
    /// A freed page is forgotten.
    LeakedPage,
    /// A fence does not wait for the stores before it.
    MissingFence,
    /// A commit does not wait for the redo of a change that another thread made for it.
    ForgottenRedo,
    /// The buffer pool evicts a changed page without writing it.
    DirtyEviction,
    /// The buffer pool writes a page before the log has its changes.
    PageBeforeLog,
    /// The buffer pool pins only a reader's newest page, and reuses a frame with its version as it was.
    ReusedFrame,
    /// The buffer pool evicts a page that a thread has pinned.
    IgnoredPin,
}
