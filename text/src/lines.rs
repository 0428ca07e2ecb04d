//! Streams a text file line by line, in bounded memory.

use std::borrow::Cow;
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use encoding_rs::WINDOWS_1252;

use crate::decode::{ReadError, transcode};

/// The most that a reader accepts.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    file_bytes: u64,
    line_bytes: usize,
}

impl Limits {
    /// For settings files: 1 MiB, in lines of up to 64 KiB.
    pub const SETTINGS: Self = Self::new(1 << 20, 64 << 10);

    pub const fn new(file_bytes: u64, line_bytes: usize) -> Self {
        Self { file_bytes, line_bytes }
    }
}

/// One line, without its ending.
#[derive(Debug)]
pub struct Line<'a> {
    /// Counted from 1.
    pub number: u64,
    pub text: Cow<'a, str>,
}

/// The lines of UTF-8, UTF-16 or Windows-1252 text that ends them with LF, CRLF or CR.
pub struct Lines<'a> {
    source: BufReader<Box<dyn Read + 'a>>,
    limits: Limits,
    line: Vec<u8>,
    number: u64,
    bytes_read: u64,
    after_cr: bool,
}

impl<'a> Lines<'a> {
    /// Opens a file or a pipe. A file past the limit is refused unread.
    pub fn open(path: &Path, limits: Limits) -> Result<Self, ReadError> {
        let metadata = path.metadata()?;
        if metadata.is_dir() {
            return Err(ReadError::Folder);
        }
        if metadata.len() > limits.file_bytes {
            return Err(ReadError::TooLarge { limit: limits.file_bytes });
        }
        Self::new(File::open(path)?, limits)
    }

    pub fn new(source: impl Read + 'a, limits: Limits) -> Result<Self, ReadError> {
        let source = BufReader::with_capacity(64 << 10, transcode(source)?);
        Ok(Self { source, limits, line: Vec::new(), number: 0, bytes_read: 0, after_cr: false })
    }

    /// The next line, blank ones included, or `None` at the end.
    pub fn next_line(&mut self) -> Result<Option<Line<'_>>, ReadError> {
        self.number += 1;
        if !self.fill_line()? {
            return Ok(None);
        }
        // Files joined with `cat` have byte order marks in the middle.
        let bytes = self.line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&self.line);
        let text = match str::from_utf8(bytes) {
            Ok(text) => Cow::Borrowed(text),
            Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
        };
        Ok(Some(Line { number: self.number, text }))
    }

    /// Gathers the bytes up to the next line ending. Returns false if there is no line left.
    fn fill_line(&mut self) -> Result<bool, ReadError> {
        self.line.clear();
        loop {
            let chunk = self.source.fill_buf()?;
            if chunk.is_empty() {
                return Ok(!self.line.is_empty());
            }
            if std::mem::take(&mut self.after_cr) && chunk[0] == b'\n' {
                self.source.consume(1);
                continue;
            }
            let end = memchr::memchr3(b'\n', b'\r', 0, chunk);
            let ending = end.map(|at| chunk[at]);
            self.line.extend_from_slice(&chunk[..end.unwrap_or(chunk.len())]);
            let used = end.map_or(chunk.len(), |at| at + 1);
            self.source.consume(used);
            self.bytes_read += used as u64;
            self.check_limits()?;
            match ending {
                Some(0) => return Err(ReadError::Binary { line: self.number }),
                Some(byte) => {
                    self.after_cr = byte == b'\r';
                    return Ok(true);
                }
                None => {}
            }
        }
    }

    fn check_limits(&self) -> Result<(), ReadError> {
        if self.line.len() > self.limits.line_bytes {
            Err(ReadError::LineTooLong { line: self.number, limit: self.limits.line_bytes })
        } else if self.bytes_read > self.limits.file_bytes {
            Err(ReadError::TooLarge { limit: self.limits.file_bytes })
        } else {
            Ok(())
        }
    }

    fn into_string(mut self) -> Result<String, ReadError> {
        let mut text = String::new();
        while let Some(line) = self.next_line()? {
            text.push_str(&line.text);
            text.push('\n');
        }
        Ok(text)
    }
}

/// Reads a whole file as [`Lines`] does. Every line of the result ends in LF.
pub fn read_to_string(path: &Path, limits: Limits) -> Result<String, ReadError> {
    Lines::open(path, limits)?.into_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decode(bytes: &[u8]) -> String {
        Lines::new(bytes, Limits::SETTINGS).and_then(Lines::into_string).unwrap()
    }

    fn error(bytes: impl Read, limits: Limits) -> String {
        Lines::new(bytes, limits).and_then(Lines::into_string).unwrap_err().to_string()
    }

    #[test]
    fn every_encoding_and_line_ending_reads_alike() {
        let clean = "café\n\n12\n";
        for ending in ["\n", "\r\n", "\r"] {
            for mark in ["", "\u{feff}"] {
                let text = format!("{mark}{}", clean.replace('\n', ending));
                let little = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
                let big = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
                for bytes in [little, big, text.into_bytes()] {
                    assert_eq!(decode(&bytes), clean, "{bytes:?}");
                }
            }
        }
        assert_eq!(decode(b"caf\xe9\n\n12"), clean);
        assert_eq!(decode(b""), "");
    }

    #[test]
    fn endless_input_stops_at_a_limit() {
        let limits = Limits::new(1 << 20, 1024);
        assert!(error(std::io::repeat(b'x'), limits).contains("line 1 is longer"));
        assert!(error(std::io::repeat(b'\n'), limits).contains("limit of 1 MiB"));
        assert!(error(std::io::repeat(0), limits).contains("binary"));
    }

    #[test]
    fn a_compressed_file_is_named() {
        assert!(error(&b"\x1f\x8b\x08\0"[..], Limits::SETTINGS).contains("gzip"));
    }
}
