//! What the user asked for.

use std::path::PathBuf;

use serde::Serialize;
use smo_text::format::count;
use smo_text::{flags, parse_count, require};

use crate::error::Error;

/// The most rows, events or keys in a range that a workload may ask for.
pub const MAX_COUNT: u64 = 1_000_000_000_000;
pub(crate) const MAX_SCAN_LENGTH: u64 = 1_000_000_000;
pub(crate) const MAX_TAILS: u64 = 1_000_000;

/// A workload's settings. Each field is a flag, and a setting of the same name in results. What is
/// left out comes from the workload's file or its defaults.
#[derive(Clone, Debug, Default, PartialEq, Serialize, clap::Args)]
#[command(next_help_heading = "Workload", about = None, long_about = None)]
pub struct Spec {
    /// A workload that `bench list` shows, or a TOML or YCSB file [default: near-split]
    #[arg(long, value_name = "NAME|FILE")]
    pub workload: Option<String>,
    /// Insert these keys in this order: one a line, a CSV column, a trace of INSERTs, or binary
    #[arg(long, value_name = "FILE")]
    pub keys: Option<PathBuf>,
    /// The column of --keys to read: its name, or its number from 1
    #[arg(long, value_name = "NAME|N")]
    pub key_column: Option<String>,
    /// Read --keys as little-endian numbers of this type, with no count in front
    #[arg(long, value_name = "TYPE", value_parser = flags::named::<KeyFormat>("key format"))]
    pub key_format: Option<KeyFormat>,
    /// Rows loaded before the clock starts [default: by workload]
    #[arg(long, value_name = "N", value_parser = parse_count)]
    #[arg(aliases = ["table-size", "oltp-table-size"])]
    pub rows: Option<u64>,
    /// Stop after exactly this many transactions [default: by workload]
    #[arg(long, value_name = "N", value_parser = parse_count)]
    #[arg(alias = "max-requests")]
    pub events: Option<u64>,
    /// The share of operations that read the key just inserted; in point-update, a loaded row
    #[arg(long, value_name = "PERCENT", default_value = "0", value_parser = flags::percent)]
    pub reads: f64,
    /// Bytes in a key: 4, or 8 or more [default: 8]
    #[arg(long, value_name = "BYTES", value_parser = flags::size)]
    pub key_size: Option<usize>,
    /// Bytes in a value [default: by workload]
    #[arg(long, value_name = "BYTES", value_parser = flags::size)]
    pub value_size: Option<usize>,
    /// Makes `random` draw its keys from 1 to N, with repeats [default: 1G under --rand-type]
    #[arg(long, value_name = "N", value_parser = parse_count)]
    pub key_range: Option<u64>,
    /// Rows that a scan reads [default: 100]
    #[arg(long, value_name = "N", value_parser = parse_count)]
    pub scan_length: Option<u64>,
    /// Points at which `many-tails` appends [default: 100]
    #[arg(long, value_name = "N", value_parser = parse_count)]
    pub tails: Option<u64>,
    /// Decides every random choice
    #[arg(long, value_name = "N", default_value = "1", value_parser = parse_count)]
    #[arg(alias = "rand-seed")]
    pub seed: u64,
    /// How keys are chosen.
    #[command(flatten)]
    #[serde(flatten)]
    pub rand: RandSpec,
}

impl Spec {
    /// A built-in workload or a workload file, with its defaults and seed 1.
    pub fn named(workload: &str) -> Self {
        Self { workload: Some(workload.to_owned()), seed: 1, ..Self::default() }
    }

    /// Refuses a count that no workload takes.
    pub(crate) fn check_ranges(&self) -> Result<(), Error> {
        let ranges = [
            ("--rows", self.rows, 0, MAX_COUNT),
            ("--events", self.events, 1, MAX_COUNT),
            ("--key-range", self.key_range, 1, MAX_COUNT),
            ("--scan-length", self.scan_length, 1, MAX_SCAN_LENGTH),
            ("--tails", self.tails, 1, MAX_TAILS),
        ];
        for (flag, value, min, max) in ranges {
            let value = value.unwrap_or(min);
            require!(
                (min..=max).contains(&value),
                "{flag} must be {min} to {}, not {}",
                count(max),
                count(value)
            );
        }
        Ok(())
    }

    /// A flag that was given and that only the workloads on a single tree take, if there is one.
    pub(crate) fn single_tree_flag(&self) -> Option<&'static str> {
        let flags = [
            ("--keys", self.keys.is_some() || self.key_column.is_some()),
            ("--key-format", self.key_format.is_some()),
            ("--reads", self.reads != 0.0),
            ("--key-size", self.key_size.is_some()),
            ("--value-size", self.value_size.is_some()),
            ("--key-range", self.key_range.is_some()),
            ("--scan-length", self.scan_length.is_some()),
            ("--tails", self.tails.is_some()),
        ];
        flags.into_iter().find_map(|(flag, is_given)| is_given.then_some(flag))
    }
}

/// The type of the keys in a binary file that has no count in front.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum KeyFormat {
    /// Unsigned, in 8 bytes.
    U64,
    /// Unsigned, in 4 bytes.
    U32,
    /// Signed, in 8 bytes.
    I64,
    /// Signed, in 4 bytes.
    I32,
    /// IEEE 754 doubles.
    F64,
}

/// A key distribution and its parameters, with sysbench's names and defaults.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, clap::Args)]
#[command(next_help_heading = "Key distribution", about = None, long_about = None)]
pub struct RandSpec {
    /// Which rows are read and updated, or which keys `random` inserts [default: uniform]
    #[arg(long, value_name = "NAME", value_parser = flags::named::<RandType>("distribution"))]
    pub rand_type: Option<RandType>,
    /// gaussian and special: uniform draws to average [default: 12]
    #[arg(long, value_name = "N", value_parser = parse_count)]
    pub rand_spec_iter: Option<u64>,
    /// special: the share of keys that are hot [default: 1]
    #[arg(long, value_name = "PERCENT", value_parser = flags::percent)]
    pub rand_spec_pct: Option<f64>,
    /// special: the share of draws that go to them [default: 75]
    #[arg(long, value_name = "PERCENT", value_parser = flags::percent)]
    pub rand_spec_res: Option<f64>,
    /// pareto: 1 - H of the draws go to the first H of the keys [default: 0.2]
    #[arg(long, value_name = "H")]
    pub rand_pareto_h: Option<f64>,
    /// zipfian and latest: the exponent, from 0 up [default: 0.8]
    #[arg(long, value_name = "EXPONENT")]
    pub rand_zipfian_exp: Option<f64>,
    /// hotspot: the share of keys that are hot [default: 20]
    #[arg(long, value_name = "PERCENT", value_parser = flags::percent)]
    pub rand_hotspot_pct: Option<f64>,
    /// hotspot: the share of draws that go to them [default: 80]
    #[arg(long, value_name = "PERCENT", value_parser = flags::percent)]
    pub rand_hotspot_res: Option<f64>,
}

impl RandSpec {
    /// These settings, with `fallback`'s where they are silent.
    pub(crate) fn or(self, fallback: Self) -> Self {
        Self {
            rand_type: self.rand_type.or(fallback.rand_type),
            rand_spec_iter: self.rand_spec_iter.or(fallback.rand_spec_iter),
            rand_spec_pct: self.rand_spec_pct.or(fallback.rand_spec_pct),
            rand_spec_res: self.rand_spec_res.or(fallback.rand_spec_res),
            rand_pareto_h: self.rand_pareto_h.or(fallback.rand_pareto_h),
            rand_zipfian_exp: self.rand_zipfian_exp.or(fallback.rand_zipfian_exp),
            rand_hotspot_pct: self.rand_hotspot_pct.or(fallback.rand_hotspot_pct),
            rand_hotspot_res: self.rand_hotspot_res.or(fallback.rand_hotspot_res),
        }
    }
}

/// The distributions of `--rand-type`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum RandType {
    /// Every key alike.
    Uniform,
    /// A bell around the middle key.
    Gaussian,
    /// A narrow hot window in the middle of a bell: the default of sysbench 1.0.
    Special,
    /// A power law that favours the lowest keys.
    Pareto,
    /// Zipf's law, with the first key the hottest.
    Zipfian,
    /// Zipf's law, with the newest key the hottest.
    Latest,
    /// A hot set and a cold set, each uniform.
    Hotspot,
}

/// The facts about a run that a workload's defaults and limits depend on.
#[derive(Clone, Copy, Debug)]
pub struct Setting {
    /// Simulated runs are slower, so they default to fewer rows and events.
    pub simulated: bool,
    /// The clock ends the run, so default events that the workload cannot supply are no fault.
    pub timed: bool,
    /// Events that run before the measured ones, and that the workload must supply as well.
    pub warmup_events: u64,
    /// Default values shrink with pages under 16 KiB, so that they still fit.
    pub page_size: usize,
    /// A key file that needs more memory than this is refused.
    pub memory_bytes: u64,
}

impl Default for Setting {
    fn default() -> Self {
        Self {
            simulated: false,
            timed: false,
            warmup_events: 0,
            page_size: 16 << 10,
            memory_bytes: u64::MAX,
        }
    }
}
