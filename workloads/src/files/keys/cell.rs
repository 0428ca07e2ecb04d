//! Reads one key as databases, spreadsheets and people write it.

use smo_text::format::quoted;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Key {
    Integer(i128),
    Uuid(u128),
}

/// Why a cell is not a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    Missing,
    Rounded,
    Fraction,
    TooLarge,
    Text,
}

impl Fault {
    pub(super) fn describe(self, cell: &str) -> String {
        let problem = match self {
            Self::Missing => return "the key is empty or NULL; remove the row".to_owned(),
            Self::Rounded => {
                "was rounded to scientific notation, as a spreadsheet does, and its digits are \
                 lost; export the keys again with the column formatted as text"
            }
            Self::Fraction => "is not a whole number; write keys without a decimal point",
            Self::TooLarge => "does not fit in 64 bits; keys go up to 18446744073709551615",
            Self::Text => "is not an integer or a UUID; mend or remove the line",
        };
        format!("{} {problem}", quoted(cell))
    }
}

pub(super) fn parse(cell: &str) -> Result<Key, Fault> {
    // The common case first. A cell of 32 digits is a UUID without its hyphens, not a number.
    if let Ok(key) = cell.parse::<u64>()
        && cell.len() != 32
    {
        return Ok(Key::Integer(key.into()));
    }
    // `="1"` and `'1` are how spreadsheets are told to keep the digits.
    let cell = cell.trim_start_matches('=').trim_end_matches([',', ';']);
    let cell = cell.trim_matches(|c: char| c.is_whitespace() || "\"'“”‘’\u{200b}".contains(c));
    if ["", "null", "\\N", "nan"].iter().any(|word| cell.eq_ignore_ascii_case(word)) {
        return Err(Fault::Missing);
    }
    if let Some(uuid) = uuid(cell) {
        return Ok(Key::Uuid(uuid));
    }
    match cell.strip_prefix(['-', '−']) {
        Some(digits) => magnitude(digits).map(|size| Key::Integer(-i128::from(size))),
        None => magnitude(cell.trim_start_matches('+')).map(|size| Key::Integer(size.into())),
    }
}

/// Whether the cell was meant as a key, rightly written or not. Such a cell is no title or header.
pub(super) fn resembles_key(cell: &str) -> bool {
    let starts_as_number = cell.trim_start_matches(['-', '+']).starts_with(char::is_numeric);
    let has_word = cell.split_whitespace().skip(1).any(|word| word.contains(char::is_alphabetic));
    !cell.is_empty() && (parse(cell) != Err(Fault::Text) || (starts_as_number && !has_word))
}

fn uuid(cell: &str) -> Option<u128> {
    let bare = cell.trim_start_matches('{').trim_end_matches('}').trim_start_matches("0x");
    let grouped = bare.split('-').map(str::len).eq([8, 4, 4, 4, 12]);
    let digits = if grouped { &bare.replace('-', "") } else { bare };
    let is_hex = digits.len() == 32 && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
    u128::from_str_radix(digits, 16).ok().filter(|_| is_hex)
}

fn magnitude(text: &str) -> Result<u64, Fault> {
    let all_in = |text: &str, radix| !text.is_empty() && text.chars().all(|c| c.is_digit(radix));
    if let Some(hex) = text.strip_prefix("0x").filter(|hex| all_in(hex, 16)) {
        return u64::from_str_radix(hex, 16).map_err(|_| Fault::TooLarge);
    }
    if let Some((mantissa, exponent)) = text.split_once(['e', 'E'])
        && all_in(&mantissa.replacen(['.', ','], "", 1), 10)
        && all_in(exponent.trim_start_matches(['+', '-']), 10)
    {
        return Err(Fault::Rounded);
    }
    let (whole, fraction) = text.split_once('.').unwrap_or((text, "0"));
    let groups: Vec<&str> = whole.split([',', '_', '\'', '’', '\u{a0}', '\u{202f}']).collect();
    if !groups.iter().all(|group| all_in(group, 10)) || !all_in(&fraction.replace('.', ""), 10) {
        return Err(Fault::Text);
    }
    // `12.0` is 12, but `12.000` may be 12,000 and `12,5` may be 12.5.
    let is_whole = fraction.len() != 3 && fraction.bytes().all(|digit| digit == b'0');
    if !is_whole || groups[1..].iter().any(|group| group.len() != 3) {
        return Err(Fault::Fraction);
    }
    groups.concat().parse().map_err(|_| Fault::TooLarge)
}
