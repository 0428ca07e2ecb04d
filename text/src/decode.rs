//! Tells a stream's encoding from its first bytes, and turns UTF-16 into UTF-8.

use std::io::{self, Cursor, Read};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::format;

/// Why a file cannot be read as text. The caller adds the file's name.
#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("this is a folder; name a file in it")]
    Folder,
    #[error("the file is larger than the limit of {}", format::bytes(*.limit))]
    TooLarge { limit: u64 },
    #[error("line {line} is longer than the limit of {}", format::bytes(*.limit as u64))]
    LineTooLong { line: u64, limit: usize },
    #[error("line {line} holds binary data; give a text file in UTF-8 or UTF-16")]
    Binary { line: u64 },
    #[error("this is {what}; {mend}")]
    NotText { what: &'static str, mend: &'static str },
}

const UNPACK: &str = "decompress it first";
const RESAVE: &str = "save it as UTF-8";

/// Files that get taken for text: their first bytes, what they are, and the mend.
const NOT_TEXT: &[(&[u8], &str, &str)] = &[
    (b"\x1f\x8b", "a gzip file", UNPACK),
    (b"\x28\xb5\x2f\xfd", "a zstd file", UNPACK),
    (b"\xfd7zXZ", "an xz file", UNPACK),
    (b"PK\x03\x04", "a zip file or a spreadsheet", "unpack it, or save the sheet as CSV"),
    (b"\xd0\xcf\x11\xe0", "an Office document", "save it as CSV or plain text"),
    (b"{\\rtf", "a rich text file", "save it as plain text"),
    (b"\xff\xfe\0\0", "UTF-32 text", RESAVE),
    (b"\0\0\xfe\xff", "UTF-32 text", RESAVE),
];

const SNIFFED_BYTES: u64 = 64;

/// Returns `source` without its byte order mark, and as UTF-8 if it was UTF-16.
pub(crate) fn transcode<'a>(mut source: impl Read + 'a) -> Result<Box<dyn Read + 'a>, ReadError> {
    let mut head = Vec::new();
    source.by_ref().take(SNIFFED_BYTES).read_to_end(&mut head)?;
    if let Some(&(_, what, mend)) = NOT_TEXT.iter().find(|(magic, ..)| head.starts_with(magic)) {
        return Err(ReadError::NotText { what, mend });
    }
    let mut decoder = DecodeReaderBytesBuilder::new();
    decoder.encoding(unmarked_utf16(&head)).bom_override(true).utf8_passthru(true).strip_bom(true);
    Ok(Box::new(decoder.build(Cursor::new(head).chain(source))))
}

/// Mostly-ASCII UTF-16 has a zero in every second byte, and none in the others.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let zeros = |first| head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let most = head.len() / 4;
    match (zeros(0), zeros(1)) {
        (0, odd) if odd > most => Some(UTF_16LE),
        (even, 0) if even > most => Some(UTF_16BE),
        _ => None,
    }
}
