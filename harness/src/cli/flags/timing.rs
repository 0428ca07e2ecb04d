//! Flags that say how a run is paced, ended and observed. As in sysbench, zero turns one off.

use smo_text::{flags, format, require};
use smo_workloads::MAX_COUNT;

use crate::error::Result;
use crate::run::settings::{MAX_INTERVALS, Percentiles, Timing, Warmup};

/// Ends a run that gives `--rate` but no length, as sysbench's default does.
const RATE_TIME_NS: u64 = 10_000_000_000;

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Timing")]
pub(crate) struct TimingFlags {
    /// Stop after this long, such as 10 or 20ms
    #[arg(long, value_name = "SECONDS", value_parser = flags::duration_ns)]
    #[arg(alias = "max-time")]
    pub(super) time: Option<u64>,
    /// Run this many transactions before measuring [default: by workload in a steady run, else 0]
    #[arg(long, value_name = "N", value_parser = flags::count_in::<u64>(0..=MAX_COUNT))]
    warmup_events: Option<u64>,
    /// Run this long before measuring
    #[arg(long, value_name = "SECONDS", value_parser = flags::duration_ns)]
    warmup_time: Option<u64>,
    /// Offer this many transactions a second, at random times; latency counts from those times
    #[arg(long, value_name = "TPS", value_parser = flags::count_in::<u64>(0..=1_000_000_000))]
    #[arg(alias = "tx-rate")]
    rate: Option<u64>,
    /// Operations that a worker takes from the shared counter at a time [default: by workload in a steady run, else 1]
    #[arg(long, value_name = "N", value_parser = flags::count_in::<u64>(1..=65_536))]
    batch: Option<u64>,
    /// Repeats, each on a fresh tree [default: 5; simulated, 3 in a steady run, else 1]
    #[arg(long, value_name = "N", value_parser = flags::count_in::<u32>(1..=1000))]
    pub(super) repeat: Option<u32>,
    /// Print throughput and latency this often
    #[arg(long, value_name = "SECONDS", value_parser = flags::duration_ns)]
    report_interval: Option<u64>,
    /// Latency percentiles to report, such as 95,99.99, or 0 for none [default: 50,95,99]
    #[arg(long, value_name = "P", value_delimiter = ',', value_parser = flags::percent)]
    percentile: Vec<f64>,
}

impl TimingFlags {
    /// `events` is the value of `--events`.
    pub(super) fn timing(&self, events: Option<u64>) -> Result<Timing> {
        let on = |flag: Option<u64>| flag.filter(|&value| value > 0);
        let is_counted = on(events).is_some();
        let rate = on(self.rate);
        let time_ns = on(self.time).or(rate.filter(|_| !is_counted).map(|_| RATE_TIME_NS));
        let interval_ns = on(self.report_interval);
        require!(
            events != Some(0) || time_ns.is_some(),
            "--events 0 sets no limit; give --time too, or at least one event"
        );
        require!(
            rate.is_none() || self.batch.unwrap_or(1) == 1,
            "with --rate, transactions arrive one by one; leave --batch out"
        );
        if let (Some(time_ns), Some(interval_ns)) = (time_ns, interval_ns) {
            require!(
                time_ns.div_ceil(interval_ns) <= MAX_INTERVALS,
                "a run can report {} intervals; raise --report-interval to {} or more",
                format::count(MAX_INTERVALS),
                time_ns.div_ceil(MAX_INTERVALS) as f64 / 1e9
            );
        }
        require!(
            on(self.warmup_time).and(on(self.warmup_events)).is_none(),
            "a run has one warm-up; give --warmup-events or --warmup-time, not both"
        );
        let timed_warmup = on(self.warmup_time).map(|ns| Warmup::Time { ns });
        // Either flag's 0 turns off the warm-up that a steady run would have.
        let counted_warmup = self.warmup_events.or(self.warmup_time).map(Warmup::Events);
        Ok(Timing {
            time_ns,
            warmup: timed_warmup.or(counted_warmup),
            rate,
            batch: self.batch,
            interval_ns,
            percentiles: Percentiles::new(&self.percentile),
            open_ended: time_ns.is_some() && !is_counted,
        })
    }
}
