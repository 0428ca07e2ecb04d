//! Readers of flags' values, for clap.

use std::ffi::OsStr;
use std::ops::RangeInclusive;

use clap::ValueEnum;
use clap::builder::{PossibleValue, TypedValueParser};

use crate::{find_variant, format, parse_count, parse_size};

/// The longest time that a flag takes: a week.
const MAX_SECONDS: f64 = 7.0 * 24.0 * 3600.0;

/// A count such as `250k`, within `range`.
pub fn count_in<T: TryFrom<u64>>(
    range: RangeInclusive<u64>,
) -> impl Fn(&str) -> Result<T, String> + Clone {
    move |text| {
        let [least, most] = [*range.start(), *range.end()].map(format::count);
        let count = parse_count(text).map_err(|error| error.to_string())?;
        let within = range.contains(&count).then(|| T::try_from(count).ok()).flatten();
        within.ok_or_else(|| format!("give a number from {least} to {most}"))
    }
}

/// Bytes, such as `16KiB`.
pub fn size(text: &str) -> Result<usize, String> {
    match parse_size(text).map_err(|error| error.to_string())? {
        bytes @ ..=0x4000_0000 => Ok(bytes as usize),
        _ => Err("no page is that large; the largest has 64KiB".into()),
    }
}

/// A number from 0 to 100, with or without `%`.
pub fn percent(text: &str) -> Result<f64, String> {
    let number = text.trim().trim_end_matches('%').trim_end().parse().ok();
    let within = number.filter(|percent| (0.0..=100.0).contains(percent));
    within.ok_or_else(|| "give a percentage from 0 to 100, such as 50 or 99.9".into())
}

/// Seconds, or a number with a unit such as `500ms`, as nanoseconds.
pub fn duration_ns(text: &str) -> Result<u64, String> {
    const UNITS: [(&str, f64); 7] = [
        ("ms", 1e-3),
        ("us", 1e-6),
        ("µs", 1e-6),
        ("s", 1.0),
        ("min", 60.0),
        ("m", 60.0),
        ("h", 3600.0),
    ];
    let text = text.trim().to_lowercase();
    let with_unit = |&(unit, scale): &(&str, f64)| Some((text.strip_suffix(unit)?, scale));
    let (number, scale) = UNITS.iter().find_map(with_unit).unwrap_or((&text, 1.0));
    match number.trim().parse::<f64>().map(|number| number * scale) {
        Ok(seconds) if seconds == 0.0 || (1e-6..=MAX_SECONDS).contains(&seconds) => {
            Ok((seconds * 1e9).round() as u64)
        }
        _ => Err("give seconds, such as 10, 0.5 or 20ms, from a microsecond to a week".into()),
    }
}

/// Any variant of `T`, by name. `kind` is what an error calls it, such as "layout".
pub fn named<T: ValueEnum>(kind: &'static str) -> Named<T> {
    one_of(kind, T::value_variants())
}

/// One of `choices`, by name.
pub fn one_of<T: ValueEnum>(kind: &'static str, choices: &[T]) -> Named<T> {
    Named { kind, choices: choices.to_vec() }
}

/// Unlike clap's own reader of a [`ValueEnum`], it takes any letter case, and `_` for `-`.
#[derive(Clone)]
pub struct Named<T> {
    kind: &'static str,
    choices: Vec<T>,
}

impl<T: ValueEnum + Send + Sync + 'static> TypedValueParser for Named<T> {
    type Value = T;

    fn parse_ref(
        &self,
        command: &clap::Command,
        arg: Option<&clap::Arg>,
        value: &OsStr,
    ) -> Result<T, clap::Error> {
        let Self { kind, choices } = self.clone();
        let choose = move |name: &str| find_variant(kind, name, &choices);
        choose.parse_ref(command, arg, value)
    }

    /// Without their descriptions, which would lengthen the help.
    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let values = self.choices.iter().filter_map(ValueEnum::to_possible_value);
        Some(Box::new(values.map(|value| value.help(None))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn durations() {
        let texts = ["10", "0.5", "20ms", "3 US", "2m", "0"];
        let ns = [10_000_000_000, 500_000_000, 20_000_000, 3_000, 120_000_000_000, 0];
        assert_eq!(texts.map(duration_ns), ns.map(Ok));
        for bad in ["-1", "NaN", "inf", "1e-9", "1e9", "soon", ""] {
            assert!(duration_ns(bad).is_err(), "{bad}");
        }
    }
}
