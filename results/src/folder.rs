//! A folder that results are stored in as they finish.
//!
//! `results.jsonl` is the record: a result is appended and synced as one line, so a crash can leave
//! at most a cut-off last line. `results.csv` is a copy, made at the end.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::read::CSV_FILE;
use crate::{
    Problem, RESULTS_FILE, ReadError, RunResult, read, replace_file, to_csv, to_json_line,
};

#[derive(Debug, thiserror::Error)]
pub enum FolderError {
    #[error("cannot write {}: {source}", path.display())]
    Io { path: PathBuf, source: io::Error },
    #[error("{} is a file; give --out a folder", .0.display())]
    NotFolder(PathBuf),
    #[error("another run is writing to {}; wait for it, or choose another --out", .0.display())]
    Busy(PathBuf),
    #[error("{} would be overwritten; move it, or choose another --out", .0.display())]
    Occupied(PathBuf),
    #[error("{0}. It was left as it is; choose another --out")]
    Unreadable(ReadError),
}

/// An output folder, locked against other runs.
#[derive(Debug)]
pub struct Folder {
    path: PathBuf,
    file: File,
    results: Vec<RunResult>,
    warnings: Vec<String>,
    /// Whether the file is exactly the lines of `results`, so that another can follow.
    ends_cleanly: bool,
}

impl Folder {
    /// Opens or creates the folder, and reads what it holds. Changes no file that is there.
    pub fn open(path: &Path) -> Result<Self, FolderError> {
        if path.exists() && !path.is_dir() {
            return Err(FolderError::NotFolder(path.into()));
        }
        let record = path.join(RESULTS_FILE);
        let copy = path.join(CSV_FILE);
        if copy.exists() && !record.exists() {
            return Err(FolderError::Occupied(copy));
        }
        fs::create_dir_all(path).map_err(failed(path))?;
        let file = lock(&record)?;
        let (results, warnings) = match read(&record) {
            Ok(loaded) => (loaded.results, loaded.warnings),
            Err(ReadError { problem: Problem::Empty | Problem::OnlyCutOff, .. }) => {
                Default::default()
            }
            Err(error) => return Err(FolderError::Unreadable(error)),
        };
        let stored = fs::read(&record).map_err(failed(&record))?;
        let ends_cleanly = stored == lines(&results).as_bytes();
        Ok(Self { path: path.into(), file, results, warnings, ends_cleanly })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// What it holds, in the order stored.
    pub fn results(&self) -> &[RunResult] {
        &self.results
    }

    /// What was passed over in reading it.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Stores a result. It is on the disk when this returns.
    pub fn append(&mut self, result: RunResult) -> Result<(), FolderError> {
        let record = self.path.join(RESULTS_FILE);
        if !self.ends_cleanly {
            self.rewrite()?;
        }
        let written = self.file.write_all(to_json_line(&result).as_bytes());
        self.ends_cleanly = written.is_ok();
        written.and_then(|()| self.file.sync_data()).map_err(failed(&record))?;
        self.results.push(result);
        Ok(())
    }

    /// Puts the stored results in order.
    pub fn sort_by_key<K: Ord>(
        &mut self,
        key: impl Fn(&RunResult) -> K,
    ) -> Result<(), FolderError> {
        if self.results.is_sorted_by_key(&key) {
            return Ok(());
        }
        self.results.sort_by_cached_key(key);
        self.rewrite()
    }

    /// Writes `results.csv`, and returns true. Returns false, and leaves it, if someone has edited
    /// the one that is there.
    pub fn write_csv(&self) -> Result<bool, FolderError> {
        let copy = self.path.join(CSV_FILE);
        if let Ok(old) = fs::read(&copy) {
            let rows = read(&copy).unwrap_or_default().results;
            if to_csv(&rows).as_bytes() != old || !rows.iter().all(|row| self.results.contains(row))
            {
                return Ok(false);
            }
        }
        replace_file(&copy, to_csv(&self.results).as_bytes()).map_err(failed(&copy))?;
        Ok(true)
    }

    fn rewrite(&mut self) -> Result<(), FolderError> {
        let record = self.path.join(RESULTS_FILE);
        replace_file(&record, lines(&self.results).as_bytes()).map_err(failed(&record))?;
        self.file = lock(&record)?;
        self.ends_cleanly = true;
        Ok(())
    }
}

fn lines(results: &[RunResult]) -> String {
    results.iter().map(to_json_line).collect()
}

fn lock(record: &Path) -> Result<File, FolderError> {
    let file = OpenOptions::new().create(true).append(true).open(record).map_err(failed(record))?;
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => Err(FolderError::Busy(record.into())),
        // Some network file systems have no locks, which is no reason to refuse them.
        Ok(()) | Err(TryLockError::Error(_)) => Ok(file),
    }
}

fn failed(path: &Path) -> impl FnOnce(io::Error) -> FolderError {
    move |source| FolderError::Io { path: path.into(), source }
}
