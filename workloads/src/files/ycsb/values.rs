//! The one size that stands for a YCSB record's fields.

use smo_text::format::{count, quoted};
use smo_text::same_name;

use super::properties::Properties;
use crate::error::Problem;

/// YCSB reads counts and lengths as Java's `int`.
const MAX_INT: u64 = i32::MAX as u64;
/// YCSB's name for the distribution of lengths, and that of YCSB-C and YCSB-cpp.
const DISTRIBUTION: [&str; 2] = ["fieldlengthdistribution", "field_len_dist"];
/// Settings that only DiffKV's YCSB-C takes. Its records have one field unless told otherwise.
const DIFFKV_MARKS: [(&str, &str); 3] = [
    ("scanlengthdistribution", "constant"),
    ("field_len_dist", "ratio"),
    ("field_len_dist", "pareto"),
];

/// The bytes in a value. With no fields there are none, and a row is its key.
pub(super) fn size(file: &mut Properties, warnings: &mut Vec<String>) -> Result<usize, Problem> {
    let fields = field_count(file, warnings)?;
    let length = file.count("fieldlength", 100, 0..=MAX_INT);
    let distribution = DISTRIBUTION.iter().filter_map(|name| file.take(name)).last();
    if fields == 0 {
        return Ok(0);
    }
    let Some(varying) = distribution.filter(|it| !same_name(&it.value, "constant")) else {
        return Ok((fields * length?) as usize);
    };
    let mean = match varying.value.to_lowercase().as_str() {
        "ratio" => ratio_mean(file)?,
        "pareto" => pareto_mean(file)?,
        _ => None,
    };
    let (length, source) = match mean {
        Some(mean) => (mean, "its mean"),
        None => (length?, "`fieldlength`"),
    };
    warnings.push(format!(
        "values have one size here, so the distribution {} on line {} becomes {source}, {} bytes \
         a field; --value-size sets another",
        quoted(&varying.value),
        varying.line,
        count(length)
    ));
    Ok((fields * length) as usize)
}

fn field_count(file: &mut Properties, warnings: &mut Vec<String>) -> Result<u64, Problem> {
    if let Some(field) = file.take("fieldcount") {
        return field.count(0..=MAX_INT);
    }
    let is_set = |&(name, value): &_| file.peek(name).is_some_and(|it| same_name(it, value));
    let Some((name, value)) = DIFFKV_MARKS.into_iter().find(is_set) else { return Ok(10) };
    warnings.push(format!(
        "`{name}={value}` is DiffKV's, so a record has its 1 field and not YCSB's 10; \
         `fieldcount` sets the number"
    ));
    Ok(1)
}

/// DiffKV's three classes of length, each uniform from the one before up to its own size. There
/// is no mean if the file leaves them out.
fn ratio_mean(file: &mut Properties) -> Result<Option<u64>, Problem> {
    let mut below = 0;
    let mut bytes = 0.0;
    let mut total = 0.0;
    for class in ["small", "mid", "large"] {
        let weight = file.number(&format!("{class}proportion"), 0.0, 1e9)?;
        let size = file.count(&format!("{class}size"), below, 0..=MAX_INT)?;
        bytes += weight * (below + 1 + size) as f64 / 2.0;
        total += weight;
        below = size;
    }
    Ok((total > 0.0 && below > 0).then(|| (bytes / total).round() as u64))
}

/// DiffKV's generalised Pareto distribution, which draws again above a limit.
fn pareto_mean(file: &mut Properties) -> Result<Option<u64>, Problem> {
    const LIMIT: f64 = 128.0 * 1024.0;
    const QUANTILES: u32 = 10_000;
    let shape = file.number("pareto_k", 0.0, 100.0)?;
    let location = file.number("pareto_theta", 0.0, LIMIT)?;
    let scale = file.number("pareto_sigma", 0.0, LIMIT)?;
    if scale == 0.0 {
        return Ok(None);
    }
    let quantile = |nth: u32| {
        let log = -libm::log((f64::from(nth) + 0.5) / f64::from(QUANTILES));
        location + scale * if shape == 0.0 { log } else { libm::expm1(shape * log) / shape }
    };
    let lengths: Vec<f64> = (0..QUANTILES).map(quantile).filter(|&it| it <= LIMIT).collect();
    let mean = lengths.iter().sum::<f64>() / lengths.len().max(1) as f64;
    Ok(Some(mean.ceil() as u64))
}
