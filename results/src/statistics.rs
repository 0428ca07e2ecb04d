//! Sums over samples.

/// The logarithms, if there are enough to have a spread.
pub(crate) fn logs(samples: &[f64]) -> Option<Vec<f64>> {
    let usable = samples.len() >= 2 && samples.iter().all(|&sample| sample > 0.0);
    usable.then(|| samples.iter().map(|sample| sample.ln()).collect())
}

pub(crate) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

pub(crate) fn variance(values: &[f64]) -> f64 {
    let mean = mean(values);
    values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (values.len() - 1) as f64
}
