//! Figures written for people.

/// `250,000`.
pub fn count(n: u64) -> String {
    let digits = n.to_string();
    let mut text = String::new();
    for (at, digit) in digits.char_indices() {
        if at > 0 && (digits.len() - at).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// A rate or a mean: `312,400`, or three significant digits below 100, as in `0.25`.
pub fn number(value: f64) -> String {
    let size = value.abs();
    if size == 0.0 || !size.is_finite() {
        return size.to_string();
    }
    let sign = if value < 0.0 { "-" } else { "" };
    if size >= 100.0 {
        return format!("{sign}{}", count(size.round() as u64));
    }
    let decimals = (2.0 - size.log10().floor()) as usize;
    let text = format!("{sign}{size:.decimals$}");
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// `value`, rounded to the first digit that an error of `spread` leaves in doubt, but to two or
/// three digits: 1,234,567 ± 40,000 is 1,230,000, and ± 400,000 it is 1,200,000.
pub fn supported(value: f64, spread: f64) -> f64 {
    let step = supported_step(value, spread);
    (value / step).round() * step
}

/// The unit of the last digit that [`supported`] keeps.
pub fn supported_step(value: f64, spread: f64) -> f64 {
    if value == 0.0 || !value.is_finite() {
        return 1.0;
    }
    let first = value.abs().log10().floor();
    10f64.powf(spread.log10().floor().max(first - 2.0).min(first - 1.0))
}

/// `512 B`, `16 KiB`, `1.5 GiB`.
pub fn bytes(n: u64) -> String {
    scaled(n as f64, 1024.0, &["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"])
}

/// `40 ns`, `4.1 µs`, `3.12 ms`, `12 s`. Only zero prints as 0.
pub fn nanos(ns: f64) -> String {
    scaled(ns, 1000.0, &["ns", "µs", "ms", "s"])
}

/// As flags take it: `312k`, `2.5M`.
pub fn short(value: f64) -> String {
    scaled(value, 1000.0, &["", "k", "M", "G"]).replace(' ', "")
}

/// A share of 1: `12%`, `0.4%`.
pub fn percent(share: f64) -> String {
    match share * 100.0 {
        percent if percent > 0.0 && percent < 0.1 => "<0.1%".into(),
        percent if percent > 0.0 && percent < 0.95 => format!("{percent:.1}%"),
        percent => format!("{percent:.0}%"),
    }
}

/// `1.00×`, `16.2×`, `0.031×`.
pub fn ratio(value: f64) -> String {
    match value {
        0.1..9.995 => format!("{value:.2}×"),
        9.995..99.95 => format!("{value:.1}×"),
        _ => format!("{}×", number(value)),
    }
}

/// `1 thread`, `32 threads`.
pub fn plural(n: usize, noun: &str) -> String {
    format!("{} {noun}{}", count(n as u64), if n == 1 { "" } else { "s" })
}

fn scaled(mut value: f64, step: f64, units: &[&str]) -> String {
    let mut unit = 0;
    while value.abs().round() >= step && unit + 1 < units.len() {
        value /= step;
        unit += 1;
    }
    format!("{} {}", number(value), units[unit])
}

/// A user's text for a message: in backticks, cut short, with control characters escaped.
pub fn quoted(text: &str) -> String {
    const SHOWN: usize = 60;
    let mut quoted = String::from("`");
    for (at, c) in text.chars().enumerate() {
        if at == SHOWN {
            quoted.push('…');
            break;
        }
        if c.is_control() { quoted.extend(c.escape_default()) } else { quoted.push(c) }
    }
    quoted + "`"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures() {
        assert_eq!([0, 999, 2_500_000].map(count), ["0", "999", "2,500,000"]);
        assert_eq!([0.0, 0.004, 99.99, 312_400.4].map(number), ["0", "0.004", "100", "312,400"]);
        assert_eq!([0.5, 312_400.0, 2.5e6].map(short), ["0.5", "312k", "2.5M"]);
        assert_eq!([0.0, 0.0004, 0.004, 0.12].map(percent), ["0%", "<0.1%", "0.4%", "12%"]);
        assert_eq!([0.031, 1.0, 16.24, 1500.0].map(ratio), ["0.031×", "1.00×", "16.2×", "1,500×"]);
        let spreads = [0.0, 40e3, 400e3, 40e6];
        assert_eq!(spreads.map(|it| supported(1_234_567.0, it)), [1.23e6, 1.23e6, 1.2e6, 1.2e6]);
        assert_eq!([512, 16_384, 3 << 29].map(bytes), ["512 B", "16 KiB", "1.5 GiB"]);
        assert_eq!(
            [0.3, 40.0, 4_100.0, 999_900.0, 12e9].map(nanos),
            ["0.3 ns", "40 ns", "4.1 µs", "1 ms", "12 s"]
        );
    }

    #[test]
    fn quoted_text_cannot_drive_the_terminal() {
        assert_eq!(quoted("a\x1b[2J"), "`a\\u{1b}[2J`");
    }
}
