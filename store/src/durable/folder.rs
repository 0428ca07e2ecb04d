//! A store's files on a real disk.

#![allow(
    clippy::disallowed_types,
    reason = "the table of open files is the system's side of a disk"
)]

use std::collections::BTreeMap;
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use super::create::{create_durably, sync_folder};
use super::format::Control;
use super::{Disk, FileId, SECTOR, Scratch, direct};
use crate::{Error, Result};

/// A folder that holds one store and nothing else. No other process can open it meanwhile.
pub struct Folder {
    path: PathBuf,
    /// The folder itself, locked. A temporary store has none: its files have no names, so they
    /// vanish however the process ends.
    locked: Option<File>,
    open: Mutex<BTreeMap<FileId, Arc<Handle>>>,
}

struct Handle {
    file: File,
    /// Whether the folder was synced since this was opened, and so is sure to list it.
    listed: AtomicBool,
    /// The same file, opened to be read past the system's cache, if its file system allows that.
    direct: OnceLock<Option<File>>,
}

impl Handle {
    fn direct(&self) -> Option<&File> {
        self.direct.get_or_init(|| direct::reopen(&self.file)).as_ref()
    }
}

impl Folder {
    /// Files with no names, in the system's temporary folder.
    pub fn temporary() -> Self {
        Self::temporary_in(std::env::temp_dir())
    }

    fn temporary_in(path: PathBuf) -> Self {
        Self { path, locked: None, open: Mutex::default() }
    }

    /// Whether pages in the folder at `path`, which has been made, are read past the system's cache.
    pub fn reads_directly(path: &Path) -> bool {
        tempfile::tempfile_in(path).is_ok_and(|file| direct::reopen(&file).is_some())
    }

    /// A folder for a new store, made if need be. It may hold an earlier store.
    pub fn create(path: &Path) -> Result<Self> {
        create_durably(path, &mut sync_folder).map_err(|cause| unusable(path, &cause))?;
        let folder = Self::lock(path)?;
        let mut names = folder.names().map_err(|cause| unusable(path, &cause))?;
        names.sort();
        let is_own = |name: &str| {
            FileId::named(name).is_some()
                && fs::symlink_metadata(path.join(name)).is_ok_and(|it| it.is_file())
        };
        let mut stranger = names.iter().find(|name| !is_own(name));
        if stranger.is_none() {
            let mut sector = [0; SECTOR];
            let len = folder.read(FileId::Control, 0, &mut sector)?;
            // A full disk can leave the very first file empty.
            let only_begun = len == 0 && names == [FileId::Control.to_string()];
            stranger = names.first().filter(|_| !only_begun && !Control::is_known(&sector));
        }
        match stranger {
            Some(name) => Err(refused(
                path,
                &format!(
                    "it holds {name:?}, which is no part of a store that this version wrote. \
                     Choose an empty or a new folder"
                ),
            )),
            None => tempfile::tempfile_in(path).map(|_| folder).map_err(|it| unusable(path, &it)),
        }
    }

    /// The folder of a store that is already there.
    pub fn open(path: &Path) -> Result<Self> {
        let folder = Self::lock(path)?;
        match folder.files()?.first() {
            Some(&(FileId::Control, len)) if len > 0 => Ok(folder),
            _ => Err(refused(
                path,
                &format!(
                    "it has no {}, so it holds no store. Name the --data-dir of a run that had \
                     loaded its tree",
                    FileId::Control
                ),
            )),
        }
    }

    fn lock(path: &Path) -> Result<Self> {
        if !fs::metadata(path).map_err(|cause| unusable(path, &cause))?.is_dir() {
            return Err(refused(path, "it is a file. Name a folder"));
        }
        let folder = File::open(path).map_err(|cause| unusable(path, &cause))?;
        match folder.try_lock() {
            Ok(()) => Ok(Self { path: path.into(), locked: Some(folder), open: Mutex::default() }),
            Err(TryLockError::WouldBlock) => Err(refused(
                path,
                "another run is using it. Wait for that one to end, or choose another folder",
            )),
            Err(TryLockError::Error(cause)) => Err(unusable(path, &cause)),
        }
    }

    fn names(&self) -> io::Result<Vec<String>> {
        let entries = fs::read_dir(&self.path)?;
        entries.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned())).collect()
    }

    fn path_of(&self, file: FileId) -> PathBuf {
        self.path.join(file.to_string())
    }

    fn table(&self) -> MutexGuard<'_, BTreeMap<FileId, Arc<Handle>>> {
        self.open.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The open file, or none if it is missing and is not to be created.
    fn handle(&self, id: FileId, create: bool) -> io::Result<Option<Arc<Handle>>> {
        if let Some(handle) = self.table().get(&id) {
            return Ok(Some(handle.clone()));
        }
        let opened = match (&self.locked, create) {
            (None, false) => return Ok(None),
            (None, true) => tempfile::tempfile_in(&self.path),
            _ => File::options().read(true).write(true).create(create).open(self.path_of(id)),
        };
        let handle = match opened {
            Err(cause) if cause.kind() == ErrorKind::NotFound && !create => return Ok(None),
            opened => Handle { file: opened?, listed: false.into(), direct: OnceLock::new() },
        };
        Ok(Some(self.table().entry(id).or_insert(Arc::new(handle)).clone()))
    }

    fn sync_listing(&self) -> io::Result<()> {
        self.locked.as_ref().map_or(Ok(()), File::sync_all)
    }

    /// Runs `work` on a file, and words its failure.
    fn attempt<T>(
        &self,
        verb: &str,
        id: FileId,
        work: impl FnOnce() -> io::Result<T>,
    ) -> Result<T> {
        work().map_err(|cause| {
            let folder = self.path.display();
            let mend = match verb {
                "read" => "Check that disk, or use another",
                _ => "Make room there, or use another disk",
            };
            Error::Disk(match self.locked {
                Some(_) => format!("cannot {verb} {id} in {folder}: {cause}. {mend}").into(),
                None => {
                    let how =
                        if self.path == std::env::temp_dir() { " through TMPDIR" } else { "" };
                    format!("cannot {verb} a temporary file in {folder}: {cause}. {mend}{how}")
                        .into()
                }
            })
        })
    }
}

impl Disk for Folder {
    fn files(&self) -> Result<Vec<(FileId, u64)>> {
        let mut ids: Vec<FileId> = match self.locked {
            None => self.table().keys().copied().collect(),
            Some(_) => {
                let names = self.names().map_err(|cause| unusable(&self.path, &cause))?;
                names.iter().filter_map(|name| FileId::named(name)).collect()
            }
        };
        ids.sort();
        let len = |id| self.handle(id, false)?.map_or(Ok(0), |it| Ok(it.file.metadata()?.len()));
        ids.into_iter().map(|id| Ok((id, self.attempt("open", id, || len(id))?))).collect()
    }

    fn read(&self, id: FileId, offset: u64, out: &mut [u8]) -> Result<usize> {
        self.attempt("read", id, || {
            let Some(handle) = self.handle(id, false)? else { return Ok(0) };
            let left = handle.file.metadata()?.len().saturating_sub(offset);
            let len = left.min(out.len() as u64) as usize;
            handle.file.read_exact_at(&mut out[..len], offset).map(|()| len)
        })
    }

    fn read_page(&self, offset: u64, out: &mut [u8]) -> Result<usize> {
        self.attempt("read", FileId::Data, || {
            let Some(handle) = self.handle(FileId::Data, false)? else { return Ok(0) };
            match handle.direct().unwrap_or(&handle.file).read_exact_at(out, offset) {
                Err(cause) if cause.kind() == ErrorKind::UnexpectedEof => Ok(0),
                read => read.map(|()| out.len()),
            }
        })
    }

    fn write(&self, id: FileId, offset: u64, bytes: &[u8]) -> Result<()> {
        self.attempt("write", id, || {
            self.handle(id, true)?.ok_or(ErrorKind::NotFound)?.file.write_all_at(bytes, offset)
        })
    }

    fn sync(&self, id: FileId) -> Result<()> {
        self.attempt("sync", id, || {
            let Some(handle) = self.handle(id, false)? else { return Ok(()) };
            handle.file.sync_data()?;
            if !handle.listed.load(Ordering::Acquire) {
                self.sync_listing()?;
                handle.listed.store(true, Ordering::Release);
            }
            Ok(())
        })
    }

    fn remove(&self, id: FileId) -> Result<()> {
        // Closing the last handle frees the blocks, which is too slow to do with the table locked.
        let _handle = self.table().remove(&id);
        if self.locked.is_none() {
            return Ok(());
        }
        self.attempt("remove", id, || match fs::remove_file(self.path_of(id)) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(()),
            removed => removed.and_then(|()| self.sync_listing()),
        })
    }

    fn scratch(&self) -> Arc<dyn Disk> {
        Arc::new(Scratch(Self::temporary_in(self.path.clone())))
    }
}

fn refused(path: &Path, problem: &str) -> Error {
    Error::Folder(format!("cannot use the folder {}: {problem}", path.display()).into())
}

fn unusable(path: &Path, cause: &io::Error) -> Error {
    match cause.kind() {
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => Error::Disk(
            format!("cannot write in {}: {cause}. Make room there", path.display()).into(),
        ),
        _ => refused(path, &format!("{cause}. Check its name and its permissions")),
    }
}
