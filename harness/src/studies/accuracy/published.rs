//! Throughput on a real Threadripper 2950X.
//!
//! The figures are medians of Derek Paulsen's runs for "Optimizing Concurrent Tail Inserts into
//! B-Trees": his own code, 4 KiB pages of sorted arrays, 8-byte keys and values, 50M inserts.

/// One protocol on one workload.
pub(super) struct Curve {
    pub workload: &'static str,
    pub protocol: &'static str,
    /// Millions of operations a second, on 1 to 32 threads.
    pub mops: [f64; 32],
}

/// On `tail` with half the operations reads, the article has the buffers level off at this many
/// times OLC's throughput. No constant was fitted to it.
pub(super) const BUFFERED_GAIN_WITH_READS: f64 = 3.1;

#[rustfmt::skip]
pub(super) const CURVES: [Curve; 4] = [
    Curve { workload: "tail", protocol: "olc", mops: [
        22.747, 10.067, 8.352, 7.537, 3.551, 3.432, 3.376, 3.373,
        1.998, 2.136, 2.095, 2.061, 1.714, 1.769, 1.785, 1.713,
        1.757, 1.673, 1.598, 1.521, 1.527, 1.505, 1.379, 1.320,
        1.312, 1.314, 1.316, 1.306, 1.265, 1.256, 1.250, 1.244,
    ] },
    Curve { workload: "tail", protocol: "olc-buffered", mops: [
        13.969, 17.096, 19.844, 20.738, 11.733, 10.861, 11.962, 14.187,
        9.696, 10.108, 10.696, 10.912, 10.006, 9.402, 9.849, 11.097,
        10.875, 11.022, 11.562, 11.527, 11.809, 12.211, 12.053, 12.128,
        12.292, 10.860, 12.727, 12.832, 12.870, 12.872, 11.010, 13.017,
    ] },
    Curve { workload: "random", protocol: "olc", mops: [
        1.393, 2.574, 3.651, 4.540, 5.157, 5.826, 6.460, 7.123,
        7.253, 7.623, 7.933, 8.219, 7.686, 8.209, 8.327, 8.609,
        8.731, 8.788, 8.989, 8.957, 9.075, 9.317, 9.334, 9.456,
        9.587, 9.744, 9.929, 9.905, 10.091, 10.134, 10.288, 10.447,
    ] },
    Curve { workload: "random", protocol: "olc-buffered", mops: [
        1.279, 2.423, 3.434, 4.252, 4.933, 5.640, 6.308, 6.901,
        6.800, 6.860, 6.656, 6.812, 6.157, 6.707, 6.919, 7.692,
        7.383, 7.559, 7.747, 7.883, 8.044, 8.217, 8.461, 8.548,
        8.677, 8.818, 8.955, 9.059, 9.147, 9.240, 9.357, 10.213,
    ] },
];
