//! The reader against files that a server wrote, and the writer against the reader.

mod builder;
mod damage;
mod dictionary;
mod export;
mod keys;
mod old_formats;
mod samples;
mod source;

use std::io::Cursor;

use smo_ibd::{Result, Tablespace};

const PEOPLE: &[u8] = include_bytes!("../samples/people.ibd");
const SIGNED: &[u8] = include_bytes!("../samples/signed.ibd");
/// The page size of both samples.
const PAGE: usize = 4096;

fn open(bytes: &[u8]) -> Result<Tablespace<Cursor<&[u8]>>> {
    Tablespace::new(Cursor::new(bytes))
}

fn get16(bytes: &[u8], at: usize) -> usize {
    u16::from_be_bytes([bytes[at], bytes[at + 1]]).into()
}

fn put(bytes: &mut [u8], at: usize, value: &[u8]) {
    bytes[at..at + value.len()].copy_from_slice(value);
}

/// A seeded run of `cases` cases.
fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        rng_seed: proptest::test_runner::RngSeed::Fixed(8),
        failure_persistence: None,
        cases: std::env::var("PROPTEST_CASES").map_or(cases, |cases| cases.parse().unwrap()),
        ..Default::default()
    }
}
