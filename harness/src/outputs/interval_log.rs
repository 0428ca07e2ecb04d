//! Latencies as an HdrHistogram interval log, in nanoseconds.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use hdrhistogram::serialization::V2DeflateSerializer;
use hdrhistogram::serialization::interval_log::IntervalLogWriterBuilder;
use smo_results::{RunConfig, printable};

use crate::error::Result;
use crate::outputs::{console, stored};
use crate::run::measure::Outcome;

/// The column of maxima is in milliseconds, as the Java tools write it.
const NS_PER_MS: f64 = 1e6;
const LEGEND: &str =
    "\"StartTimestamp\",\"Interval_Length\",\"Interval_Max\",\"Interval_Compressed_Histogram\"\n";

/// The log of `bench run`, within its folder.
pub(crate) const RUN_LOG: &str = "latency.hlog";

/// The log of the result on this `line` of a sweep's record, within its folder.
pub(crate) fn sweep_log(line: usize, config: &RunConfig) -> PathBuf {
    let workload = Path::new(&config.workload).file_stem().unwrap_or_default().to_string_lossy();
    let name = format!("{line:03}-{}-{workload:.40}-{}", config.protocol, config.threads);
    Path::new("latency").join(name.replace(|c: char| !c.is_ascii_alphanumeric(), "-") + ".hlog")
}

/// Writes the log to `path`, unless a file is there.
pub(crate) fn save(path: &Path, outcome: &Outcome) -> Result<()> {
    if path.exists() {
        console::warn(format_args!("{} exists, so it is left as it is", path.display()));
        return Ok(());
    }
    let write = || {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        File::create_new(path)?.write_all(&render(outcome)?)
    };
    write().map_err(|cause| {
        stored::write_failure(format!("cannot write {}: {cause}", path.display()), &cause)
    })
}

/// A row for each interval of `--report-interval`, or else one for the whole repeat.
fn render(outcome: &Outcome) -> io::Result<Vec<u8>> {
    let result = &outcome.result;
    let started = humantime::parse_rfc3339(&result.date).unwrap_or(SystemTime::UNIX_EPOCH)
        - Duration::from_nanos(result.elapsed_ns);
    let mut log = Vec::new();
    let mut serializer = V2DeflateSerializer::new();
    let config = &result.config;
    let about = format!(
        " smo-bench: {} latencies in nanoseconds of {} on {} with {} threads",
        if result.simulated { "simulated" } else { "measured" },
        config.protocol,
        printable(&config.workload),
        config.threads
    );
    let mut header = IntervalLogWriterBuilder::new();
    header.add_comment("[Histogram log format version 1.2]").add_comment(&about);
    header.with_start_time(started).with_base_time(started).with_max_value_divisor(NS_PER_MS);
    let mut writer = header.begin_log_with(&mut log, &mut serializer)?;

    let whole = outcome.intervals.is_empty().then_some((0, result.elapsed_ns, &outcome.latencies));
    let intervals = outcome.intervals.iter().map(|it| (it.start_ns, it.end_ns, &it.latencies));
    for (start_ns, end_ns, latencies) in intervals.chain(whole) {
        let [start, length] = [start_ns, end_ns.saturating_sub(start_ns)].map(Duration::from_nanos);
        writer
            .write_histogram(&latencies.histogram, start, length, None)
            .map_err(io::Error::other)?;
    }

    // The crate writes no legend, which belongs after the comments.
    let lines = log.split_inclusive(|&byte| byte == b'\n');
    let rows_start: usize = lines.take_while(|line| line.starts_with(b"#")).map(<[u8]>::len).sum();
    log.splice(rows_start..rows_start, LEGEND.bytes());
    Ok(log)
}
