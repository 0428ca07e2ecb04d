//! Holds a key type against what the file declares, or else against its records.
//!
//! Bytes cannot settle everything: an INT and a pair of SMALLINTs are stored alike, and so are a
//! small signed key and a large unsigned one. What the records rule out is an error. What they
//! only make doubtful is a warning, and names a rival type that a lookup tries before it reports
//! a key as absent.

use std::io::{Read, Seek};

use super::Sorting;
use super::length::KeyLength;
use super::sample::Sample;
use crate::{Error, Key, KeyType, Order, Result, Tablespace};

/// Fewer bytes than this are too often printable by chance.
const MIN_TEXT_BYTES: usize = 3;

/// A key type that the file does not rule out.
pub(crate) struct Reading {
    pub sorting: Sorting,
    /// The primary key is known to have no further column.
    pub is_whole_key: bool,
    /// Other types that the records suggest.
    pub rivals: Vec<KeyType>,
    /// The lowest and the highest key, where the type is only the user's word.
    range: Option<(Key, Key)>,
    doubts: Vec<String>,
}

impl Reading {
    pub fn plain(sorting: Sorting) -> Self {
        Self { sorting, is_whole_key: false, rivals: Vec::new(), range: None, doubts: Vec::new() }
    }

    fn of_sample(sample: &Sample, key_type: KeyType) -> Result<Self> {
        let mut reading = Self::plain(Sorting { key_type, order: sample.order(key_type) });
        reading.is_whole_key = sample.whole_key == KeyLength::Fixed(key_type.bytes());
        // Damaged records are no evidence against the user's word.
        if !sample.sound {
            return Ok(reading);
        }
        if let Some(why) = contradiction(sample, reading.sorting) {
            return Err(Error::WrongKeyType { key_type, why });
        }
        reading.range = sample.keys(key_type).min().zip(sample.keys(key_type).max());
        reading.doubt_width(sample);
        reading.doubt_sign(sample);
        reading.doubt_text(sample);
        Ok(reading)
    }

    fn doubt_width(&mut self, sample: &Sample) {
        let key_type = self.sorting.key_type;
        if self.is_whole_key || sample.first_column != KeyLength::Unknown {
            return;
        }
        let length = match sample.whole_key {
            KeyLength::Unknown => return,
            KeyLength::Varies(_) => "varies in length".to_owned(),
            KeyLength::Fixed(bytes) => {
                self.rivals
                    .extend(KeyType::of_width(bytes).filter(|&it| !is_far_from_zero(sample, it)));
                format!("takes {bytes} bytes")
            }
        };
        self.doubts.push(format!(
            "the primary key {length}, of which {key_type} decodes the first {}",
            key_type.bytes()
        ));
    }

    /// Text of the very width of an integer sorts as one does, so only its bytes can show it.
    fn doubt_text(&mut self, sample: &Sample) {
        let key_type = self.sorting.key_type;
        let is_printable =
            |head: &[u8]| head.iter().all(|&byte| byte.is_ascii_graphic() || byte == b' ');
        let mut heads = sample.heads.iter().map(|head| &head[..key_type.bytes()]);
        if key_type.bytes() >= MIN_TEXT_BYTES && !sample.heads.is_empty() && heads.all(is_printable)
        {
            self.doubts
                .push(format!("every key reads as text; if it is, --key {key_type} is wrong"));
        }
    }

    fn doubt_sign(&mut self, sample: &Sample) {
        let key_type = self.sorting.key_type;
        let other = KeyType::of_width(key_type.bytes()).find(|&other| other != key_type);
        let Some((other, (min, max))) = other.zip(self.range) else { return };
        let nearer_zero = is_far_from_zero(sample, key_type) && !is_far_from_zero(sample, other);
        let counts_from_one = key_type.is_signed() && sample.keys(other).min() == Some(Key(1));
        if nearer_zero || counts_from_one {
            self.rivals.push(other);
            self.doubts.push(format!(
                "as {key_type} the keys run from {min} to {max}; if that is wrong, give --key {other}"
            ));
        }
    }

    /// A type that takes in bytes of a second column leaves no trace but keys that are too large.
    pub fn doubt_absence(&self, key: Key) -> Option<String> {
        let key_type = self.sorting.key_type;
        let (min, max) = self.range.filter(|&(min, _)| key < min && min.0 > u8::MAX.into())?;
        Some(format!(
            "as {key_type} the keys run from {min} to {max}; if that is wrong, so is --key"
        ))
    }
}

/// Whether no key lies within an eighth of the type's values from zero, as small keys do when
/// they are read with the wrong sign.
fn is_far_from_zero(sample: &Sample, key_type: KeyType) -> bool {
    let near = key_type.values() / 8;
    sample.keys(key_type).all(|key| key.0 > near) || sample.keys(key_type).all(|key| key.0 < -near)
}

/// Why the records cannot be sorted in this way.
fn contradiction(sample: &Sample, Sorting { key_type, order }: Sorting) -> Option<String> {
    let width = key_type.bytes();
    let why = match (sample.first_column, sample.whole_key) {
        (KeyLength::Varies(_), _) => Some("its first column varies in length".to_owned()),
        (KeyLength::Fixed(bytes), _) => {
            (bytes != width).then(|| format!("its first column takes {}", sized(bytes)))
        }
        (_, KeyLength::Fixed(bytes)) if bytes < width => Some(format!("it takes {}", sized(bytes))),
        (_, KeyLength::Varies(bytes)) if bytes < width => {
            Some(format!("its length varies, and is often under {width} bytes"))
        }
        (_, KeyLength::Fixed(bytes)) if bytes == width => None,
        _ if is_text(sample, width) => Some("it starts with text".to_owned()),
        (_, KeyLength::Fixed(bytes)) if is_high_part(sample, width) => {
            Some(format!("it takes {}, and the first {width} hold only its sign", sized(bytes)))
        }
        (_, KeyLength::Varies(_)) if is_high_part(sample, width) => {
            Some(format!("its first {width} bytes hold only the sign of a wider integer"))
        }
        _ => None,
    };
    let sorted = sample.keys(key_type).is_sorted_by(|&a, &b| order.compare(a, b).is_le());
    why.or_else(|| (!sorted).then(|| "read as such, its keys are out of order".to_owned()))
}

/// A length, with the integer type that has it.
fn sized(bytes: usize) -> String {
    let unit = if bytes == 1 { "byte" } else { "bytes" };
    match KeyType::of_width(bytes).next() {
        Some(key_type) => format!("{bytes} {unit}, as {key_type} does"),
        None => format!("{bytes} {unit}"),
    }
}

/// Whether most rows start with printable UTF-8 that runs on past the supposed integer.
fn is_text(sample: &Sample, width: usize) -> bool {
    let texts = sample.heads.iter().filter(|head| {
        let start = &head[..(width + 1).max(MIN_TEXT_BYTES)];
        // The last character may be cut short.
        let is_utf8 = str::from_utf8(start).err().is_none_or(|error| error.error_len().is_none());
        is_utf8 && !start.iter().any(u8::is_ascii_control)
    });
    2 * texts.count() > sample.heads.len()
}

/// Whether the first `width` bytes are in every row what a wider integer has there while it is
/// small: 0, or -1 if it is negative.
fn is_high_part(sample: &Sample, width: usize) -> bool {
    let only_sign = |key_type| sample.keys(key_type).all(|key| matches!(key.0, -1 | 0));
    KeyType::of_width(width).any(only_sign)
}

impl<S: Read + Seek> Tablespace<S> {
    /// The type of the primary key's first column, as MySQL's dictionary or an export gives it.
    pub fn declared_key_type(&mut self) -> Result<KeyType> {
        Ok(self.declared_sorting()?.ok_or(Error::UnknownKeyType)?.key_type)
    }

    /// What to know before trusting keys decoded as `key_type`, and the names of indexes. It is an
    /// error if the file rules that type out.
    pub fn doubts(&mut self, key_type: Option<KeyType>) -> Result<Vec<String>> {
        let mut doubts = self.dictionary.warnings();
        if let Some(key_type) = key_type {
            doubts.extend(self.read_key(key_type)?.doubts);
        }
        Ok(doubts)
    }

    pub(crate) fn read_key(&mut self, key_type: KeyType) -> Result<Reading> {
        let sample = self.sample(key_type)?;
        match self.declared_sorting()? {
            None => Reading::of_sample(&sample, key_type),
            Some(sorting) if sorting.key_type == key_type => Ok(Reading {
                is_whole_key: sample.whole_key == KeyLength::Fixed(key_type.bytes()),
                ..Reading::plain(sorting)
            }),
            Some(sorting) => Err(Error::DeclaredOtherwise { key_type, declared: sorting.key_type }),
        }
    }

    fn declared_sorting(&mut self) -> Result<Option<Sorting>> {
        if let Some(index) = self.dictionary.oldest_clustered() {
            return index.sorting().map(Some);
        }
        Ok(self.exported_key_type().map(|key_type| Sorting { key_type, order: Order::Ascending }))
    }
}
