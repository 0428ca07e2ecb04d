//! What a buffer pool did, as a result's figures.

use smo_results::RunResult;
use smo_runtime::{Count, Holding, Runtime, Tally};
use smo_store::{BufferPool, Context};

use crate::run::counters::Gauge;

pub(super) fn record<R: Runtime>(pool: &BufferPool<R>, tally: &Tally, result: &mut RunResult) {
    let [requests, reads] =
        [Count::PageRequests, Count::PageReads].map(|it| tally.count(it) as f64);
    Gauge::PoolFrames.set(pool.frames(&Context::alone()).into(), result);
    Gauge::HitRate.set((1.0 - reads / requests.max(1.0)).max(0.0), result);
    Gauge::DiskFrameNs.set(tally.frame_ns() as f64, result);
    for (gauge, holding) in [
        (Gauge::DiskIndexSxNs, Holding::IndexExclusive),
        (Gauge::DiskInnerNs, Holding::Inner),
        (Gauge::DiskIndexSNs, Holding::IndexShared),
    ] {
        gauge.set(tally.holding_ns(holding) as f64, result);
    }
}
