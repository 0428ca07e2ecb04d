//! SOSD's key files: an 8-byte count, then that many keys of 4 or 8 bytes, all little-endian.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use smo_text::format::count;

use super::binary::{MEND, read_word};
use super::cell::Key;
use super::collector::Collector;
use crate::error::Problem;

const HEADER_BYTES: u64 = 8;

/// The bytes in a key, if this is an SOSD file: its name says so, or its count fits its length.
pub(super) fn key_width(path: &Path) -> Result<Option<usize>, Problem> {
    let name = path.to_string_lossy().to_lowercase();
    let name = name.trim_end_matches(".bin");
    let named = [("uint32", 4), ("uint64", 8)].into_iter().find(|(end, _)| name.ends_with(end));
    match named {
        Some((_, width)) if path.is_file() => Ok(Some(width)),
        _ => counted_width(path),
    }
}

/// The bytes in a key with which the file's count fits its length, if there are any.
pub(super) fn counted_width(path: &Path) -> Result<Option<usize>, Problem> {
    let metadata = path.metadata()?;
    // A pipe cannot be read twice, nor checked against its length.
    if !metadata.is_file() || metadata.len() <= HEADER_BYTES {
        return Ok(None);
    }
    let keys = read_word(&mut File::open(path)?, 8)?;
    Ok([4, 8].into_iter().find(|&width| file_len(keys, width) == metadata.len().into()))
}

pub(super) fn read(path: &Path, width: usize, keys: &mut Collector) -> Result<(), Problem> {
    let len = path.metadata()?.len();
    if len < HEADER_BYTES {
        return Err(Problem::new("an SOSD file starts with an 8-byte count, and this is shorter"));
    }
    let mut file = BufReader::with_capacity(1 << 20, File::open(path)?);
    let stated = read_word(&mut file, 8)?;
    if file_len(stated, width) != len.into() {
        return Err(Problem::new(format!(
            "as an SOSD file it counts {} keys of {width} bytes, but its length of {} bytes \
             holds {}; it is cut short or compressed, or its name ends in the wrong width; \
             {MEND}",
            count(stated),
            count(len),
            count((len - HEADER_BYTES) / width as u64)
        )));
    }
    keys.expect(stated).map_err(Problem::new)?;
    for nth in 1..=stated {
        let key = Key::Integer(read_word(&mut file, width)?.into());
        keys.push(key).map_err(|problem| Problem::new(format!("key {nth}: {problem}")))?;
    }
    Ok(())
}

fn file_len(keys: u64, width: usize) -> u128 {
    u128::from(HEADER_BYTES) + u128::from(keys) * width as u128
}
