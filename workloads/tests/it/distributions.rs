//! Each distribution against the share of draws that its definition gives.

use std::ops::RangeInclusive;

use smo_workloads::{RandType, Workload};

use crate::support::{ops, workload};

const DRAWS: u64 = 100_000;

/// Puts of keys drawn from 1 to `range`.
fn draws(rand_type: RandType, exponent: f64, range: u64) -> Workload {
    workload("random", |spec| {
        spec.events = Some(DRAWS);
        spec.key_range = Some(range);
        spec.rand.rand_type = Some(rand_type);
        spec.rand.rand_zipfian_exp = Some(exponent);
    })
}

/// Allows four standard errors.
#[track_caller]
fn assert_share(workload: &Workload, keys: RangeInclusive<u64>, expected: f64) {
    let share = ops(workload).filter(|op| keys.contains(&op.key)).count() as f64 / DRAWS as f64;
    let allowed = 4.0 * (expected * (1.0 - expected) / DRAWS as f64).sqrt() + 1e-9;
    assert!((share - expected).abs() <= allowed, "{keys:?} got {share}, not {expected}");
}

#[test]
fn sysbench_distributions() {
    let of = |rand_type| draws(rand_type, 0.99, 12_000);
    assert_share(&of(RandType::Uniform), 1..=3_000, 0.25);
    // One standard deviation, a twelfth of the range, either side of the middle.
    assert_share(&of(RandType::Gaussian), 5_001..=7_000, 0.6786);
    // The upper three quarters of the 1% window, plus the bell's share of them.
    assert_share(&of(RandType::Special), 5_971..=6_060, 0.75 + 0.25 * 0.0355);
    assert_share(&of(RandType::Pareto), 1..=2_400, 0.8);
    assert_share(&of(RandType::Hotspot), 1..=2_400, 0.8);
}

#[test]
fn zipfian_is_true_zipf_at_any_exponent() {
    assert_share(&draws(RandType::Zipfian, 0.99, 1_000), 1..=1, 0.129);
    assert_share(&draws(RandType::Latest, 0.99, 1_000), 1_000..=1_000, 0.129);
    for exponent in [0.0, 0.5, 1.0, 1.0 + 1e-12, 2.0, 10.0] {
        let weight =
            |ranks: RangeInclusive<u64>| ranks.map(|k| (k as f64).powf(-exponent)).sum::<f64>();
        let workload = draws(RandType::Zipfian, exponent, 100);
        for ranks in [1..=1, 2..=2, 3..=10, 1..=100] {
            assert_share(&workload, ranks.clone(), weight(ranks) / weight(1..=100));
        }
    }
}

#[test]
fn zipfian_needs_no_sum_over_a_billion_keys() {
    // The harmonic number of 10^9 is 21.3005.
    assert_share(&draws(RandType::Zipfian, 1.0, 1_000_000_000), 1..=1, 1.0 / 21.3005);
    assert_share(&draws(RandType::Zipfian, 0.0, 1_000_000_000), 1..=500_000_000, 0.5);
    for exponent in [1e3, f64::MAX] {
        assert_share(&draws(RandType::Zipfian, exponent, 1_000_000_000), 1..=1, 1.0);
    }
}
