//! How many rows a YCSB scan reads.

use super::Usage;
use super::properties::Properties;
use crate::error::Problem;
use crate::generate::ScanLength;
use crate::random::{Distribution, Zipf};
use crate::spec::MAX_SCAN_LENGTH;

const USUAL_MAX: u64 = 1000;

#[derive(Clone, Copy)]
enum Lengths {
    Uniform,
    Zipfian,
    /// DiffKV's: always the most.
    Constant,
}

const LENGTHS: [(&str, Lengths); 3] =
    [("uniform", Lengths::Uniform), ("zipfian", Lengths::Zipfian), ("constant", Lengths::Constant)];

pub(super) fn length(file: &mut Properties, scans: Usage) -> Result<ScanLength, Problem> {
    let lengths = file.choice("scanlengthdistribution", &LENGTHS);
    let lengths = scans.excuse(lengths, Lengths::Uniform)?;
    let max = file.count("maxscanlength", USUAL_MAX, 1..=MAX_SCAN_LENGTH);
    let max = scans.excuse(max, USUAL_MAX)?;
    let min = file.count("minscanlength", 1, 1..=max);
    let (min, distribution) = match lengths {
        Lengths::Constant => (max, Distribution::Uniform),
        Lengths::Uniform => (scans.excuse(min, 1)?, Distribution::Uniform),
        Lengths::Zipfian => {
            let min = scans.excuse(min, 1)?;
            (min, Distribution::Zipfian(Zipf::new(Distribution::YCSB_EXPONENT, max - min + 1)))
        }
    };
    Ok(ScanLength { min: min as u32, max: max as u32, distribution })
}
