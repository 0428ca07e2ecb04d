//! `--format`.

use smo_text::flags::{self, Named};

/// How a command prints. Each command takes some of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    Text,
    Json,
    Csv,
    Sysbench,
    Markdown,
}

impl Format {
    pub(crate) const TEXT_OR_JSON: &[Self] = &[Self::Text, Self::Json];
    pub(crate) const OF_RESULTS: &[Self] = &[Self::Text, Self::Json, Self::Csv, Self::Sysbench];

    /// The reader of a flag that takes one of `formats`.
    pub(crate) fn among(formats: &[Self]) -> Named<Self> {
        flags::one_of("format", formats)
    }
}
