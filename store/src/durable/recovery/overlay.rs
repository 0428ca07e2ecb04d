//! The disk of a buffer pool under recovery, which must change no file until all has been found sound.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::{Disk, FileId, PageNo, Result};

/// Puts evicted pages aside on a scratch disk, and reads each page from where it was written last.
pub(super) struct Overlay {
    home: Arc<dyn Disk>,
    aside: Arc<dyn Disk>,
    page_size: u64,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// By page number.
    is_aside: Vec<bool>,
    writes_home: bool,
}

impl Overlay {
    pub(super) fn new(home: Arc<dyn Disk>, page_size: usize) -> Self {
        Self { aside: home.scratch(), home, page_size: page_size as u64, state: Mutex::default() }
    }

    /// Sends later writes home, and gives the pages that have still to go there.
    pub(super) fn write_home(&self) -> Vec<PageNo> {
        let mut state = self.state();
        state.writes_home = true;
        (0..)
            .zip(&state.is_aside)
            .filter(|(_, is_aside)| **is_aside)
            .map(|(page, _)| PageNo::new(page))
            .collect()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn target(&self) -> &dyn Disk {
        if self.state().writes_home { &*self.home } else { &*self.aside }
    }
}

impl Disk for Overlay {
    fn files(&self) -> Result<Vec<(FileId, u64)>> {
        self.home.files()
    }

    fn read(&self, file: FileId, offset: u64, out: &mut [u8]) -> Result<usize> {
        self.home.read(file, offset, out)
    }

    /// Through the system's cache, which the first pass over the data file has filled.
    fn read_page(&self, offset: u64, out: &mut [u8]) -> Result<usize> {
        let is_aside = self.state().is_aside.get((offset / self.page_size) as usize) == Some(&true);
        if is_aside { &self.aside } else { &self.home }.read(FileId::Data, offset, out)
    }

    fn write(&self, file: FileId, offset: u64, bytes: &[u8]) -> Result<()> {
        self.target().write(file, offset, bytes)?;
        if file == FileId::Data {
            let [start, end] =
                [offset, offset + bytes.len() as u64].map(|at| (at / self.page_size) as usize);
            let State { is_aside, writes_home } = &mut *self.state();
            is_aside.resize(is_aside.len().max(end), false);
            is_aside[start..end].fill(!*writes_home);
        }
        Ok(())
    }

    fn sync(&self, file: FileId) -> Result<()> {
        self.target().sync(file)
    }

    fn remove(&self, file: FileId) -> Result<()> {
        self.target().remove(file)
    }

    fn scratch(&self) -> Arc<dyn Disk> {
        self.home.scratch()
    }
}
