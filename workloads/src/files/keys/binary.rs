//! Binary keys with no count in front, as ALEX's files have them.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use clap::ValueEnum;
use smo_text::format::count;
use smo_text::{Limits, Lines, ReadError, find_variant, name_of};

use super::cell::Key;
use super::collector::Collector;
use crate::error::Problem;
use crate::spec::KeyFormat;

/// How an error tells the user to read such a file.
pub(super) const MEND: &str =
    "if it is keys with no count in front, give their type: --key-format u64, u32, i64, i32 or f64";

const SNIFFED_BYTES: u64 = 4096;
/// One random byte in nine is a control character, and text has next to none.
const BYTES_PER_CONTROL: usize = 32;
const COMPRESSED: [&str; 5] = ["gz", "zst", "xz", "bz2", "zip"];

impl KeyFormat {
    fn width(self) -> usize {
        match self {
            Self::U32 | Self::I32 => 4,
            Self::U64 | Self::I64 | Self::F64 => 8,
        }
    }

    /// `word` holds the key in its low bytes.
    fn key(self, word: u64) -> Result<Key, String> {
        Ok(Key::Integer(match self {
            Self::U32 | Self::U64 => word.into(),
            Self::I32 => (word as i32).into(),
            Self::I64 => word.cast_signed().into(),
            Self::F64 => in_order(f64::from_bits(word))?.into(),
        }))
    }
}

/// An integer that sorts as `number` does.
fn in_order(number: f64) -> Result<u64, String> {
    if number.is_nan() {
        return Err("NaN has no place in an order; check --key-format".to_owned());
    }
    // Adding zero makes one key of -0 and 0.
    let bits = (number + 0.0).to_bits();
    Ok(if number < 0.0 { !bits } else { bits | 1 << 63 })
}

/// The file's first bytes, or none of a pipe, which cannot be read twice.
fn head(path: &Path) -> std::io::Result<Vec<u8>> {
    let mut head = Vec::new();
    if path.metadata()?.is_file() {
        File::open(path)?.take(SNIFFED_BYTES).read_to_end(&mut head)?;
    }
    Ok(head)
}

/// Whether the file is neither text, nor of a kind that the reader of text names, such as gzip.
pub(super) fn is_binary(path: &Path) -> Result<bool, Problem> {
    let head = head(path)?;
    let is_control = |c: char| c.is_ascii_control() && !"\t\n\r\u{1a}\u{1b}".contains(c);
    let controls = head.iter().filter(|&&byte| is_control(byte.into())).count();
    if controls * BYTES_PER_CONTROL <= head.len() {
        return Ok(false);
    }
    // The zeros of UTF-16 go when it is decoded.
    let Ok(mut lines) = Lines::new(&head[..], Limits::SETTINGS) else { return Ok(false) };
    loop {
        match lines.next_line() {
            Ok(None) => return Ok(false),
            Ok(Some(line)) if !line.text.contains(is_control) => {}
            _ => return Ok(true),
        }
    }
}

/// The format that is a word of the file's name, as in `keys-u64.bin`. The bytes cannot tell it.
pub(super) fn named_format(path: &Path) -> Option<KeyFormat> {
    let name = path.file_name()?.to_string_lossy();
    let mut words = name.split(|c: char| !c.is_alphanumeric());
    words.find_map(|word| find_variant("", word, KeyFormat::value_variants()).ok())
}

pub(super) fn read(path: &Path, format: KeyFormat, keys: &mut Collector) -> Result<(), Problem> {
    refuse_other_files(path)?;
    let width = format.width();
    keys.expect(path.metadata()?.len() / width as u64).map_err(Problem::new)?;
    let mut file = BufReader::with_capacity(1 << 20, File::open(path)?);
    let mut nth = 0;
    while !file.fill_buf()?.is_empty() {
        nth += 1;
        let word = read_word(&mut file, width).map_err(|error| match error.kind() {
            std::io::ErrorKind::UnexpectedEof => Problem::new(format!(
                "the file ends inside key {}, read as {} of {width} bytes; it is cut short, or \
                 needs another --key-format",
                count(nth),
                name_of(&format)
            )),
            _ => error.into(),
        })?;
        let pushed = format.key(word).and_then(|key| keys.push(key));
        pushed.map_err(|problem| Problem::new(format!("key {nth}: {problem}")))?;
    }
    Ok(())
}

/// Any bytes make keys, so a file of the wrong kind would give no other sign.
fn refuse_other_files(path: &Path) -> Result<(), Problem> {
    if path.is_dir() {
        return Err(ReadError::Folder.into());
    }
    if path.extension().is_some_and(|end| COMPRESSED.iter().any(|it| end == *it)) {
        return Err(Problem::new("this is a compressed file; decompress it first"));
    }
    let head = head(path)?;
    let is_text = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    if !head.is_empty() && head.iter().all(is_text) {
        return Err(Problem::new("this is text; leave out --key-format"));
    }
    Ok(())
}

/// A little-endian integer of `width` bytes.
pub(super) fn read_word(source: &mut impl Read, width: usize) -> std::io::Result<u64> {
    let mut bytes = [0; 8];
    source.read_exact(&mut bytes[..width])?;
    Ok(u64::from_le_bytes(bytes))
}
