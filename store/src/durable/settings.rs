//! What a caller chooses about a log.

/// What a commit waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Commit {
    /// Nothing, and no change is logged. The data file only grows.
    Off,
    /// The write to the log, which outlives the process.
    Write,
    /// The disk, which outlives a power cut.
    Fsync,
}

/// Who extends the data file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Growth {
    /// The checkpointer, ahead of need. No allocation waits for it.
    Ahead,
    /// Whoever allocates past its end, with every latch held, as in MySQL.
    Inline,
}

/// How a store is kept on disk. Tests use small sizes, so that buffers fill and checkpoints abound.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct LogSettings {
    /// What a commit waits for.
    pub commit: Commit,
    /// Who extends the data file.
    pub growth: Growth,
    /// Commits wait while the log since the last checkpoint is longer than this. A checkpoint
    /// begins at a quarter of it.
    pub log_bytes: u64,
    /// The log buffer: a power of two, and at least twice the largest mtr.
    pub buffer_bytes: usize,
    /// How much the data file grows at a time.
    pub growth_bytes: usize,
    /// How much a checkpoint writes between two syncs.
    pub batch_bytes: usize,
    /// Whether each mtr waits for the log as a commit does, so that a crash can fall after any one.
    pub write_through: bool,
}

impl LogSettings {
    /// The usual sizes.
    pub fn new(commit: Commit, growth: Growth) -> Self {
        Self {
            commit,
            growth,
            log_bytes: 512 << 20,
            buffer_bytes: 8 << 20,
            growth_bytes: 4 << 20,
            batch_bytes: 8 << 20,
            write_through: false,
        }
    }
}
