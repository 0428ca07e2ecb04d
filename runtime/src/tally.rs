//! What a thread counts: events, and time spent waiting.

/// Defines an enum of unit variants, with each one's name in reports and a list of all.
macro_rules! named {
    ($(#[$doc:meta])* $enum:ident { $($(#[$variant_doc:meta])* $variant:ident = $name:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum $enum { $($(#[$variant_doc])* $variant,)* }

        impl $enum {
            /// Every variant, in order.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// Its name in reports.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }
        }
    };
}

named! {
    /// What a thread can wait for.
    Class {
        /// A tree's index latch.
        Index = "index",
        /// The latch over file space.
        Space = "space",
        /// A root page.
        Root = "root",
        /// A page between the root and the leaves.
        Inner = "inner",
        /// A leaf page.
        Leaf = "leaf",
        /// The pool of allocated pages.
        PagePool = "page_pool",
        /// The redo log.
        Log = "log",
        /// An insert buffer.
        Buffer = "buffer",
        /// The latch over the active transactions.
        Transactions = "transactions",
        /// A row lock.
        RowLock = "row_lock",
        /// A page that is not in the buffer pool: its read, or a frame for it.
        Disk = "disk",
    }
}

named! {
    /// What a thread counts. The rare paths are here so that a test can prove it reached them.
    Count {
        /// Leaves split.
        LeafSplits = "leaf_splits",
        /// Pages split above the leaves.
        InnerSplits = "inner_splits",
        /// Pages merged into a sibling, or dropped when empty.
        Merges = "merges",
        /// Searches that began at the root.
        Descents = "descents",
        /// Attempts given up and begun again.
        Restarts = "restarts",
        /// Steps to a right sibling because the key was past a high key.
        RightMoves = "right_moves",
        /// Levels gained.
        RootRaises = "root_raises",
        /// Times that the root took in its only child.
        RootShrinks = "root_shrinks",
        /// Records put in the right sibling in place of a split.
        SiblingInserts = "sibling_inserts",
        /// Splits that had to wait for the page's previous split.
        BlockedSplits = "blocked_splits",
        /// Splits of a page whose own pointer, or whose last split's, was not yet in the parent.
        OverlappingSplits = "overlapping_splits",
        /// Splits that found the page pool empty.
        EmptyPool = "empty_pool",
        /// Remembered parents that had changed.
        StaleParents = "stale_parents",
        /// Visits to a page that had been merged away.
        DeadPages = "dead_pages",
        /// Freed pages allocated again.
        PagesReused = "pages_reused",
        /// Insert buffers emptied into the tree.
        BufferFlushes = "buffer_flushes",
        /// Insert buffers recycled under a reader or a late writer.
        RecycledBuffers = "recycled_buffers",
        /// Times that buffering was turned on or off.
        ModeSwitches = "mode_switches",
        /// Writes that one thread made for another.
        CombinedWrites = "combined_writes",
        /// Writes that were sent back to their own thread, since their key had left the hot leaf.
        ReturnedWrites = "returned_writes",
        /// Pages looked for in the buffer pool.
        PageRequests = "page_requests",
        /// Pages read from the data file, ahead of need or not.
        PageReads = "page_reads",
        /// Frames that were taken for one page after another had been evicted from them.
        Evictions = "evictions",
    }
}

named! {
    /// What a thread holds while it waits for the disk: the first of these that applies.
    Holding {
        /// The index latch in SX or X.
        IndexExclusive = "index_sx",
        /// The root or an inner page.
        Inner = "inner",
        /// The index latch in S.
        IndexShared = "index_s",
    }
}

/// Counts and times, of one thread or summed over many. No two of the times overlap, but for
/// the parts of the wait for the disk.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub(crate) counts: [u64; Count::ALL.len()],
    pub(crate) wait_ns: [u64; Class::ALL.len()],
    /// By class of latch, and then of all other words.
    pub(crate) transfer_ns: [u64; Class::ALL.len() + 1],
    /// Parts of the wait for [`Class::Disk`].
    pub(crate) holding_ns: [u64; Holding::ALL.len()],
    pub(crate) frame_ns: u64,
    pub(crate) failed_ns: u64,
    pub(crate) waking_ns: u64,
}

impl Tally {
    /// How often this happened.
    pub fn count(&self, count: Count) -> u64 {
        self.counts[count as usize]
    }

    /// Time spent waiting for this class.
    pub fn wait_ns(&self, class: Class) -> u64 {
        self.wait_ns[class as usize]
    }

    /// Time spent taking cache lines from other simulated cores: those of this class of latch, or
    /// with none, those of all other shared words.
    pub fn transfer_ns(&self, class: Option<Class>) -> u64 {
        self.transfer_ns[class.map_or(Class::ALL.len(), |class| class as usize)]
    }

    /// The part of the wait for the disk that was spent holding this.
    pub fn holding_ns(&self, holding: Holding) -> u64 {
        self.holding_ns[holding as usize]
    }

    /// The part of the wait for the disk that was for a free frame, and not for a read.
    pub fn frame_ns(&self) -> u64 {
        self.frame_ns
    }

    /// Time spent in attempts that were given up.
    pub fn failed_ns(&self) -> u64 {
        self.failed_ns
    }

    /// Time spent waking other threads.
    pub fn waking_ns(&self) -> u64 {
        self.waking_ns
    }

    /// The same counts, with no times.
    #[must_use]
    pub fn counts_only(self) -> Self {
        Self { counts: self.counts, ..Self::default() }
    }

    /// Adds `other` to this.
    pub fn add(&mut self, other: &Self) {
        let add = |sums: &mut [u64], parts: &[u64]| {
            sums.iter_mut().zip(parts).for_each(|(sum, part)| *sum += part);
        };
        add(&mut self.counts, &other.counts);
        add(&mut self.wait_ns, &other.wait_ns);
        add(&mut self.transfer_ns, &other.transfer_ns);
        add(&mut self.holding_ns, &other.holding_ns);
        self.frame_ns += other.frame_ns;
        self.failed_ns += other.failed_ns;
        self.waking_ns += other.waking_ns;
    }
}
