//! `bench inspect`: the shape of an InnoDB file, a page's directory, or a lookup's path.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::PathBuf;

use indicatif::ProgressBar;
use smo_ibd::{KeyType, PageNo, Tablespace};
use smo_text::flags;

use crate::cli::flags::Format;
use crate::error::{Error, Result};
use crate::outputs::console;
use crate::outputs::tablespace::{self, Findings};
use crate::run::interrupt;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// An uncompressed tablespace of MySQL or MariaDB, or one from --save-ibd
    #[arg(value_name = "FILE.ibd")]
    file: PathBuf,
    /// Decode keys: the type of the primary key's first column, if the file does not give it
    #[arg(long, value_name = "TYPE", value_parser = flags::named::<KeyType>("key type"))]
    key: Option<KeyType>,
    /// Show this page's directory
    #[arg(long, value_name = "N", value_parser = flags::count_in::<u32>(0..=u32::MAX.into()))]
    #[arg(allow_negative_numbers = true)]
    page: Option<u32>,
    /// Trace a lookup of this key, by linear and by directory search
    #[arg(long, value_name = "KEY", allow_hyphen_values = true, value_parser = signed_count)]
    search: Option<i128>,
    /// What is printed
    #[arg(long, default_value = "text", value_parser = Format::among(Format::TEXT_OR_JSON))]
    format: Format,
    /// Also draw each index's leaf fill across its key range, into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

fn signed_count(text: &str) -> Result<i128, smo_text::NumberError> {
    let (sign, count) = text.trim().strip_prefix('-').map_or((1, text), |count| (-1, count));
    Ok(sign * i128::from(smo_text::parse_count(count)?))
}

pub(crate) fn execute(args: &Args) -> Result<()> {
    let findings = examine(args)?;
    let name = smo_results::printable(&args.file.to_string_lossy());
    console::print(match args.format {
        Format::Json => format!("{:#}\n", tablespace::to_json(&name, &findings)),
        _ => tablespace::to_text(&name, &findings),
    })?;
    findings.warnings.iter().for_each(console::warn);
    if let Some((dir, survey)) = args.out.as_deref().zip(findings.survey.as_ref()) {
        tablespace::draw(&args.file, survey, dir)?;
    }
    match findings.is_sound() {
        true => Ok(()),
        false => Err(Error::Failed(format!(
            "{name} is damaged, or a server was writing it; FLUSH TABLES ... FOR EXPORT holds a \
             table still"
        ))),
    }
}

fn examine(args: &Args) -> Result<Findings> {
    let named = |cause: smo_ibd::Error| {
        let message = format!("{}: {cause}", args.file.display());
        interrupt::check().err().unwrap_or(match cause {
            smo_ibd::Error::Damaged { .. } => Error::Failed(message),
            _ => Error::Input(message),
        })
    };
    let mut space = Tablespace::open(&args.file).map_err(named)?;
    let key_type = match (args.key, args.search) {
        (Some(key_type), _) => Some(key_type),
        (None, Some(_)) => Some(space.declared_key_type().map_err(named)?),
        (None, None) => space.declared_key_type().ok(),
    };
    let mut warnings = space.doubts(key_type).map_err(named)?;

    let directory = args.page.map(|page| space.directory(PageNo(page), key_type));
    let directory = directory.transpose().map_err(named)?;
    let lookup = (args.search.zip(key_type))
        .map(|(key, key_type)| space.search(smo_ibd::Key(key), key_type));
    let lookup = lookup.transpose().map_err(named)?;
    warnings.extend(lookup.as_ref().and_then(|lookup| lookup.warning.clone()));

    // A survey reads the whole file twice, so a question about a few pages goes without.
    let mut survey = None;
    if args.out.is_some() || (directory.is_none() && lookup.is_none()) {
        let bar = console::progress_bar(2 * space.bytes());
        let mut space = space.through(|file| Watched { file, bar });
        let survey = survey.insert(space.survey(key_type).map_err(named)?);
        warnings.append(&mut survey.warnings);
    }
    Ok(Findings { survey, directory, lookup, warnings })
}

/// A file whose reads move the progress bar, and end at Ctrl-C.
struct Watched {
    file: File,
    bar: ProgressBar,
}

impl Read for Watched {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        interrupt::check().map_err(io::Error::other)?;
        self.file.read(buffer).inspect(|&bytes| self.bar.inc(bytes as u64))
    }
}

impl Seek for Watched {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}
