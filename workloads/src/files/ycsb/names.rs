//! The properties that decide a workload.

use crate::generate::Kind;

/// With their defaults. The order decides the operations, so a new one goes last.
pub(super) const PROPORTIONS: [(&str, Kind, f64); 6] = [
    ("readproportion", Kind::Get, 0.95),
    ("updateproportion", Kind::Update, 0.05),
    ("insertproportion", Kind::Insert, 0.0),
    ("scanproportion", Kind::Scan, 0.0),
    ("readmodifywriteproportion", Kind::Modify, 0.0),
    ("deleteproportion", Kind::Delete, 0.0),
];

const OTHERS: [&str; 17] = [
    "workload",
    "recordcount",
    "operationcount",
    "fieldcount",
    "fieldlength",
    "fieldlengthdistribution",
    "field_len_dist",
    "insertorder",
    "requestdistribution",
    "zipfian_const",
    "hotspotdatafraction",
    "hotspotopnfraction",
    "exponential.percentile",
    "exponential.frac",
    "minscanlength",
    "maxscanlength",
    "scanlengthdistribution",
];

pub(super) fn core() -> impl Iterator<Item = &'static str> {
    OTHERS.into_iter().chain(PROPORTIONS.map(|(name, ..)| name))
}
