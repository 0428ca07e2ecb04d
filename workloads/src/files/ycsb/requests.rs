//! Which rows a YCSB file's gets, updates and scans pick.

use super::Usage;
use super::properties::Properties;
use crate::error::Problem;
use crate::random::Distribution;
use crate::recipe::{Recipe, YcsbRequests};
use crate::spec::RandType;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Name {
    Uniform,
    Zipfian,
    Latest,
    Hotspot,
    Sequential,
    Exponential,
}

const NAMES: [(&str, Name); 6] = [
    ("uniform", Name::Uniform),
    ("zipfian", Name::Zipfian),
    ("latest", Name::Latest),
    ("hotspot", Name::Hotspot),
    ("sequential", Name::Sequential),
    ("exponential", Name::Exponential),
];

const MAX_EXPONENT: f64 = 100.0;

pub(super) fn read(file: &mut Properties, picks: Usage, into: &mut Recipe) -> Result<(), Problem> {
    let name = file.choice("requestdistribution", &NAMES);
    let name = match picks {
        Usage::Used => name?,
        // YCSB's inserts are always of new rows, and here a skew would make them repeat.
        Usage::Unused => Name::Uniform,
    };
    let mut parameter = |of: Name, property, default, max| {
        Usage::when(of == name).excuse(file.number(property, default, max), default)
    };
    let hot_rows = parameter(Name::Hotspot, "hotspotdatafraction", 0.2, 1.0)?;
    let hot_requests = parameter(Name::Hotspot, "hotspotopnfraction", 0.8, 1.0)?;
    let exponent =
        parameter(Name::Zipfian, "zipfian_const", Distribution::YCSB_EXPONENT, MAX_EXPONENT)?;
    // This percentage of the requests goes to this newest fraction of the rows.
    let percent = parameter(Name::Exponential, "exponential.percentile", 95.0, 100.0)?;
    let fraction = parameter(Name::Exponential, "exponential.frac", 0.857_142_857_1, 1.0)?;
    let mean_age = fraction / -libm::log1p(-percent / 100.0);

    let rand = &mut into.stated.rand;
    rand.rand_zipfian_exp = Some(Distribution::YCSB_EXPONENT);
    rand.rand_hotspot_pct = Some(100.0 * hot_rows);
    rand.rand_hotspot_res = Some(100.0 * hot_requests);
    (rand.rand_type, into.ycsb_requests) = match name {
        Name::Uniform => (Some(RandType::Uniform), Some(YcsbRequests::AmongLoaded)),
        Name::Hotspot => (Some(RandType::Hotspot), Some(YcsbRequests::AmongLoaded)),
        Name::Latest => (Some(RandType::Latest), None),
        Name::Zipfian => (None, Some(YcsbRequests::Scrambled { exponent })),
        Name::Sequential => (None, Some(YcsbRequests::Sequential)),
        Name::Exponential => (None, Some(YcsbRequests::Exponential(mean_age))),
    };
    Ok(())
}
