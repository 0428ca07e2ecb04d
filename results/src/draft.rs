//! Writing a file so that a crash leaves the old one or the new one, whole.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// A file in the making, beside the path that it will take. Dropping it removes it.
#[derive(Debug)]
pub struct Draft {
    pub file: NamedTempFile,
    path: PathBuf,
}

impl Draft {
    /// An empty draft, with an ordinary file's permissions.
    pub fn new(path: &Path) -> io::Result<Self> {
        let folder = path.parent().unwrap_or(Path::new(""));
        let create = |name: &Path| File::create_new(name);
        let file = tempfile::Builder::new().prefix(".draft-").make_in(folder, create)?;
        Ok(Self { file, path: path.into() })
    }

    /// Syncs the file and gives it its path, in place of any file that has it.
    pub fn keep(self) -> io::Result<()> {
        self.file.as_file().sync_data()?;
        self.file.persist(self.path)?;
        Ok(())
    }
}

/// Writes `bytes` to `path` through a [`Draft`].
pub fn replace_file(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut draft = Draft::new(path)?;
    draft.file.write_all(bytes)?;
    draft.keep()
}
