//! The median. Of two values in the middle it is the lower, so it is always one that was measured.

/// The place of the median among `values`.
///
/// # Panics
/// If there are none.
pub(crate) fn median_place(values: &[f64]) -> usize {
    let mut places: Vec<usize> = (0..values.len()).collect();
    places.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    places[(values.len() - 1) / 2]
}

/// Panics if there are no `values`.
pub fn median(values: &[f64]) -> f64 {
    values[median_place(values)]
}

#[cfg(test)]
mod tests {
    #[test]
    fn of_two_in_the_middle_the_lower_counts() {
        assert_eq!(super::median(&[4.0, 1.0, 3.0, 2.0]), 2.0);
        assert_eq!(super::median(&[5.0, 9.0, 1.0]), 5.0);
    }
}
