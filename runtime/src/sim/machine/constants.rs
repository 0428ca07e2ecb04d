//! Every constant of a machine profile: its key, its meaning and its sane values.

/// What a profile may say of one constant.
pub(super) struct Rule {
    pub key: &'static str,
    pub meaning: &'static str,
    pub min: f64,
    pub max: f64,
    pub default: Option<f64>,
}

macro_rules! constants {
    ($(#[doc = $doc:literal] $name:ident = $key:literal in $min:literal ..= $max:literal $(or $default:literal)?,)*) => {
        /// A constant of a machine profile.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Constant { $(#[doc = $doc] $name,)* }

        impl Constant {
            /// Every constant, in a profile's order.
            pub const ALL: &[Self] = &[$(Self::$name,)*];

            pub(super) fn rule(self) -> Rule {
                match self {
                    $(Self::$name => Rule {
                        key: $key,
                        meaning: $doc.trim_ascii(),
                        min: $min as f64,
                        max: $max as f64,
                        default: None$(.or(Some($default as f64)))?,
                    },)*
                }
            }
        }
    };
}

constants! {
    /// Sockets.
    Sockets = "topology.sockets" in 1..=256,
    /// Dies in a socket.
    DiesPerSocket = "topology.dies_per_socket" in 1..=256,
    /// Core complexes on a die. The cores of a complex share a cache.
    ComplexesPerDie = "topology.complexes_per_die" in 1..=256,
    /// Cores in a complex.
    CoresPerComplex = "topology.cores_per_complex" in 1..=256,
    /// Hardware threads of a core.
    ThreadsPerCore = "topology.threads_per_core" in 1..=8,
    /// A cache line goes to another thread of its core.
    Sibling = "transfer.sibling_ns" in 0.1..=10_000,
    /// A cache line goes to another core of its complex.
    SameComplex = "transfer.same_complex_ns" in 0.1..=10_000,
    /// A cache line goes to another complex of its die.
    SameDie = "transfer.same_die_ns" in 0.1..=10_000,
    /// A cache line goes to another die of its socket.
    SameSocket = "transfer.same_socket_ns" in 0.1..=10_000,
    /// A cache line goes to another socket.
    OtherSocket = "transfer.other_socket_ns" in 0.1..=10_000,
    /// The share of a transfer of a clean line to a reader during which it serves nobody else.
    ReadOccupancy = "transfer.read_occupancy" in 0.01..=1,
    /// The same, for a transfer to a writer or from one.
    WriteOccupancy = "transfer.write_occupancy" in 0.01..=1,
    /// How long a request takes to join a line's queue, in transfers from its last holder.
    NearPreference = "transfer.near_preference" in 0..=1_000 or 0,
    /// The size of a core's own cache.
    PrivateCache = "memory.private_cache_kib" in 16..=262_144,
    /// The size of a complex's cache.
    SharedCache = "memory.shared_cache_kib" in 16..=2_097_152,
    /// A load from the complex's cache.
    SharedHit = "memory.shared_hit_ns" in 0.1..=1_000,
    /// A load from memory.
    Memory = "memory.latency_ns" in 1..=10_000,
    /// What such a load takes more if the memory is another socket's.
    Remote = "memory.remote_extra_ns" in 0..=10_000 or 0,
    /// The share of a search's misses, after its first, that prefetching does not hide.
    SearchExposure = "memory.search_exposure" in 0.01..=1,
    /// How fast one core works through bytes that are not in its caches.
    CoreStream = "memory.core_gb_per_s" in 0.05..=10_000,
    /// How fast all the cores of a socket do so together.
    SocketStream = "memory.socket_gb_per_s" in 0.05..=100_000,
    /// A load or a store that hits the core's own cache.
    Load = "work.load_ns" in 0.01..=1_000,
    /// An atomic update of a line that the core owns.
    Atomic = "work.atomic_ns" in 0.01..=1_000,
    /// The fixed part of a search or an edit of a page.
    Visit = "work.visit_ns" in 0..=10_000,
    /// What an edit adds to that, if it adds or removes records.
    Edit = "work.edit_ns" in 0..=10_000 or 0,
    /// A comparison of keys.
    Comparison = "work.comparison_ns" in 0..=1_000,
    /// A record linked, unlinked or copied.
    Record = "work.record_ns" in 0..=10_000,
    /// How fast a core moves bytes that are in its cache.
    Copy = "work.copy_gb_per_s" in 0.05..=10_000,
    /// The benchmark's own loop, once a transaction: making the keys, and timing.
    Driver = "work.driver_ns" in 0..=100_000,
    /// How many times longer instructions take while the core's other thread is busy.
    SiblingSlowdown = "work.sibling_slowdown" in 1..=8,
    /// A factor on the store's instructions, to stand for a heavier engine.
    Scale = "work.scale" in 0.01..=1_000 or 1,
    /// Work outside the tree, once a transaction, to stand for a server's SQL layer.
    Outside = "work.outside_tree_ns" in 0..=1e9 or 0,
    /// A `pause` instruction.
    Pause = "wait.pause_ns" in 0.1..=10_000,
    /// A `sched_yield` that finds nobody else to run.
    Yield = "wait.yield_ns" in 1..=1e6,
    /// A switch from one thread to another.
    Switch = "wait.switch_ns" in 1..=1e7,
    /// What waking one thread costs the waker.
    WakeCall = "wait.wake_call_ns" in 1..=1e7,
    /// From the start of that call until the woken thread can run.
    Wake = "wait.wake_ns" in 1..=1e7,
    /// A time slice, when threads share a core.
    Slice = "wait.slice_ns" in 10_000..=1e9,
    /// The fixed part of a write to a file.
    WriteCall = "device.write_ns" in 1..=1e9,
    /// How fast a write takes bytes.
    Write = "device.write_gb_per_s" in 0.001..=1_000,
    /// An `fdatasync` after a small write.
    Sync = "device.sync_ns" in 1..=1e10,
    /// How fast a file is extended with zeros and made durable.
    ZeroFill = "device.zero_fill_gb_per_s" in 0.001..=1_000,
    /// A small read that finds the device idle.
    ReadLatency = "device.read_ns" in 1..=1e10 or 85_000,
    /// How fast the device delivers bytes, to all reads together.
    Read = "device.read_gb_per_s" in 0.001..=1_000 or 3.2,
    /// How many reads it works on at once.
    QueueDepth = "device.queue_depth" in 1..=65_536 or 42,
}

impl Constant {
    /// Its name in a profile, such as `wait.pause_ns`.
    pub fn key(self) -> &'static str {
        self.rule().key
    }

    /// Its value in a profile that leaves it out, if one may.
    pub fn default_value(self) -> Option<f64> {
        self.rule().default
    }

    /// Its table, and its name there.
    pub(super) fn path(self) -> (&'static str, &'static str) {
        self.key().split_once('.').expect("every key has a table")
    }

    pub(super) fn is_whole(self) -> bool {
        self.path().0 == "topology" || self.key().ends_with("_kib") || self == Self::QueueDepth
    }
}
