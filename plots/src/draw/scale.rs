//! Chooses an axis's range, its ticks, and whether it is logarithmic.
//!
//! plotters' own ranges do not widen to end on a tick, and label only powers of ten on a short
//! logarithmic axis.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};

use crate::chart::{Axis, Unit};

/// Past this ratio of greatest to least, a linear axis would flatten the least against zero.
const LOG_FROM_RATIO: f64 = 25.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Spacing {
    Linear,
    Log,
    /// Each further nine of a percentile gets the same room.
    Nines,
}

impl Spacing {
    fn apply(self, value: f64) -> f64 {
        match self {
            Self::Linear => value,
            Self::Log => value.log10(),
            Self::Nines => -(1.0 - value / 100.0).max(1e-9).log10(),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Scale {
    spacing: Spacing,
    /// The ends of the axis, after `spacing`.
    ends: Range<f64>,
    pub(super) title: String,
    pub(super) unit: Unit,
    pub(super) ticks: Vec<f64>,
}

impl Scale {
    /// For measured values: from zero, or logarithmic where they span too much for that.
    pub(super) fn of_values(axis: &Axis, values: &[f64]) -> Self {
        let (least, greatest) = extent(values);
        match axis.unit {
            Unit::Count | Unit::Nanos if least > 0.0 && greatest / least > LOG_FROM_RATIO => {
                Self::between_ticks(axis, Spacing::Log, log_ticks(least, greatest))
            }
            _ => Self::from_zero(axis, greatest),
        }
    }

    /// Linear from zero, as the length of a bar must be.
    pub(super) fn from_zero(axis: &Axis, greatest: f64) -> Self {
        let ticks = match axis.unit {
            Unit::Share if greatest <= 1.001 => vec![0.0, 0.25, 0.5, 0.75, 1.0],
            _ => linear_ticks(if greatest > 0.0 { greatest } else { 1.0 }),
        };
        Self::between_ticks(axis, Spacing::Linear, ticks)
    }

    /// For the x axis: a tick at each setting that was tried, and room for a marker at each end.
    pub(super) fn of_positions(axis: &Axis, values: &[f64]) -> Self {
        let mut tried = values.to_vec();
        tried.sort_by(f64::total_cmp);
        tried.dedup();
        let (least, greatest) = extent(&tried);
        let (spacing, ticks) = match axis.unit {
            Unit::Percentile => {
                let nines = [0.0, 50.0, 90.0, 99.0, 99.9, 99.99, 99.999, 99.9999].into_iter();
                (Spacing::Nines, nines.filter(|tick| (least..=greatest).contains(tick)).collect())
            }
            Unit::Setting if is_geometric(&tried) => (Spacing::Log, tried),
            Unit::Setting | Unit::Names(_) => (Spacing::Linear, tried),
            _ => return Self::from_zero(axis, greatest),
        };
        let low = spacing.apply(least);
        let high = spacing.apply(greatest);
        let share = if matches!(axis.unit, Unit::Names(_)) { 0.1 } else { 0.04 };
        let margin = if high > low { share * (high - low) } else { 1.0 };
        Self::new(axis, spacing, low - margin..high + margin, ticks)
    }

    /// For the names of bars, from the top down.
    pub(super) fn of_rows(names: Vec<String>) -> Self {
        let ticks = (0..names.len()).map(|row| row as f64).collect();
        let ends = names.len() as f64 - 0.5..-0.5;
        Self::new(&Axis::new("", Unit::Names(names)), Spacing::Linear, ends, ticks)
    }

    pub(super) fn is_rows(&self) -> bool {
        self.ends.start > self.ends.end
    }

    /// Keeps the ticks whose labels have room along `length`, which plotters does not check. It
    /// starts from the greatest, since that matters most.
    pub(super) fn thin_ticks(&mut self, length: i32, label_width: impl Fn(&f64) -> i32) {
        let mut free_until = i32::MAX;
        for tick in std::mem::take(&mut self.ticks).into_iter().rev() {
            let centre = self.map(&tick, (0, length));
            let half = label_width(&tick) / 2;
            if centre + half <= free_until {
                self.ticks.push(tick);
                free_until = centre - half;
            }
        }
    }

    fn between_ticks(axis: &Axis, spacing: Spacing, ticks: Vec<f64>) -> Self {
        let (first, last) = extent(&ticks);
        Self::new(axis, spacing, spacing.apply(first)..spacing.apply(last), ticks)
    }

    fn new(axis: &Axis, spacing: Spacing, ends: Range<f64>, ticks: Vec<f64>) -> Self {
        let title = axis.title.clone() + if spacing == Spacing::Log { " (log scale)" } else { "" };
        Self { spacing, ends, title, unit: axis.unit.clone(), ticks }
    }
}

impl Ranged for Scale {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        let Range { start, end } = self.ends;
        let share = ((self.spacing.apply(*value) - start) / (end - start)).clamp(0.0, 1.0);
        from + (share * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() { Vec::new() } else { self.ticks.clone() }
    }

    fn range(&self) -> Range<f64> {
        let (least, greatest) = extent(&self.ticks);
        least..greatest
    }
}

fn extent(values: &[f64]) -> (f64, f64) {
    let least = values.iter().copied().reduce(f64::min).unwrap_or(0.0);
    let greatest = values.iter().copied().reduce(f64::max).unwrap_or(0.0);
    (least, greatest)
}

/// Whether sorted values crowd towards the least, as 1, 2, 4, 8 do.
fn is_geometric(sorted: &[f64]) -> bool {
    let (least, greatest) = extent(sorted);
    least > 0.0 && sorted.len() > 2 && sorted[(sorted.len() - 1) / 2] < (least + greatest) / 3.0
}

/// Round steps from zero to `greatest` or just beyond.
fn linear_ticks(greatest: f64) -> Vec<f64> {
    let decade = 10_f64.powf((greatest / 6.0).log10().floor());
    let mut steps = [1.0, 2.0, 2.5, 5.0].into_iter().map(|step| step * decade);
    let step = steps.find(|step| greatest / step <= 6.0).unwrap_or(10.0 * decade);
    (0..=(greatest / step).ceil() as u32).map(|tick| f64::from(tick) * step).collect()
}

/// Round values from `least` or just below to `greatest` or just beyond.
fn log_ticks(least: f64, greatest: f64) -> Vec<f64> {
    let steps: &[f64] = match (greatest / least).log10() {
        ..2.2 => &[1.0, 2.0, 5.0],
        ..3.6 => &[1.0, 3.0],
        _ => &[1.0],
    };
    let decades = least.log10().floor() as i32 - 1..=greatest.log10().ceil() as i32 + 1;
    let all: Vec<f64> = decades
        .flat_map(|decade| steps.iter().map(move |step| step * 10_f64.powi(decade)))
        .collect();
    let first = all.partition_point(|&tick| tick <= least) - 1;
    all[first..=all.partition_point(|&tick| tick < greatest)].into()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(scale: Scale) -> String {
        let ticks: Vec<String> = scale.ticks.iter().map(|&tick| scale.unit.format(tick)).collect();
        format!("{}: {}", scale.title, ticks.join(", "))
    }

    #[test]
    fn values_get_round_ticks_with_units() {
        let of = |unit, values: &[f64]| labels(Scale::of_values(&Axis::new("y", unit), values));
        assert_eq!(of(Unit::Count, &[9e5, 2.3e6]), "y: 0, 500k, 1M, 1.5M, 2M, 2.5M");
        assert_eq!(of(Unit::Nanos, &[40.0]), "y: 0, 10 ns, 20 ns, 30 ns, 40 ns");
        assert_eq!(
            of(Unit::Nanos, &[400.0, 5e6]),
            "y (log scale): 100 ns, 1 µs, 10 µs, 100 µs, 1 ms, 10 ms"
        );
    }

    #[test]
    fn doubling_settings_get_a_log_axis() {
        let of =
            |values: &[f64]| labels(Scale::of_positions(&Axis::new("x", Unit::Setting), values));
        assert_eq!(of(&[1.0, 2.0, 4.0, 8.0, 2.0]), "x (log scale): 1, 2, 4, 8");
        assert_eq!(of(&[1.0, 2.0, 3.0, 4.0]), "x: 1, 2, 3, 4");
        assert_eq!(of(&[0.0, 1.0, 100.0]), "x: 0, 1, 100");
    }
}
