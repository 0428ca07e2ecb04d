//! `--save-ibd`: the final tree as a tablespace, and beside it the statements that import it.
//!
//! Which repeat is the median is known only at the end, when its tree is gone. So each repeat
//! leaves an [`Export`] in a temporary file, and the median's takes the file's name.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use smo_ibd::{Checksum, Exported, Lookup, PageNo, SCRIPT_HEADING, Table, Tablespace};
use smo_results::Draft;
use smo_store::LayoutKind;
use smo_text::{format, require};

use crate::error::{Error, Result};
use crate::outputs::console;
use crate::run::config::Config;
use crate::run::job::Job;
use crate::run::settings::Settings;

/// Where the tree goes, known before the run to be writable and to hold no one else's file.
#[derive(Clone)]
pub(crate) struct Target {
    path: PathBuf,
    table: Table,
}

/// One repeat's tree. Dropping it removes its file.
pub(crate) struct Export {
    target: Target,
    draft: Draft,
    exported: Exported,
}

impl Target {
    /// A file that the user named.
    pub(crate) fn checked(path: &Path, checksum: Checksum, config: &Config) -> Result<Self> {
        let mut target = Self::new(path.into(), config)?;
        target.table = target.table.with_checksum(checksum);
        target.check_replaceable()?;
        Draft::new(path).map_err(|cause| Error::Input(target.cannot_write(cause)))?;
        Ok(target)
    }

    /// Checks that this configuration's tree can be exported.
    pub(crate) fn new(path: PathBuf, config: &Config) -> Result<Self> {
        let Settings { protocol, tree, .. } = &config.settings;
        require!(tree.layout == LayoutKind::InnoDb, "--save-ibd needs --layout innodb");
        require!(
            protocol.info().keeps_rows,
            "{protocol} stores no rows, so --save-ibd has nothing to write"
        );
        let Job::Rows(job) = &config.job else {
            return Err(Error::input(
                "--save-ibd writes one tree; choose a workload with no table",
            ));
        };
        let shape = protocol.shape(job.shape);
        let table = Table::new(shape.page_size, shape.key_size, shape.value_size)
            .map_err(|cause| Error::Input(format!("--save-ibd: {cause}")))?;
        Ok(Self { path, table: table.with_tag(shape.tag_size) })
    }

    /// Writes the tree, at rest, to a temporary file beside the target.
    pub(crate) fn export(
        &self,
        root: smo_store::PageNo,
        copy: &dyn Fn(smo_store::PageNo, &mut [u8]) -> bool,
    ) -> Result<Export> {
        let read_page = |page: PageNo, out: &mut [u8]| {
            if !copy(smo_store::PageNo::new(page.0), out) {
                // The writer reports an empty page as damage.
                out.fill(0);
            }
        };
        let write = || {
            let mut draft = Draft::new(&self.path)?;
            let file = draft.file.as_file_mut();
            let exported = smo_ibd::export(&self.table, PageNo(root.get()), read_page, &mut *file)?;
            // Keeps the disk quiet during the next repeat.
            file.sync_data()?;
            Ok(Export { target: self.clone(), draft, exported })
        };
        write().map_err(|cause| match cause {
            smo_ibd::Error::Io(_) => Error::Machine(self.cannot_write(cause)),
            _ => Error::Failed(self.cannot_write(cause)),
        })
    }

    fn script_path(&self) -> PathBuf {
        self.path.with_added_extension("sql")
    }

    /// A file of that name may be a server's table, so only an earlier export is replaced.
    fn check_replaceable(&self) -> Result<()> {
        let names_folder =
            self.path.as_os_str().to_string_lossy().ends_with(std::path::is_separator);
        require!(
            !names_folder && !self.path.is_dir() && self.path.file_name().is_some(),
            "{} is a folder; give --save-ibd a file's name",
            self.path.display()
        );
        for (path, is_ours) in
            [(self.path.clone(), is_export as fn(&Path) -> bool), (self.script_path(), is_script)]
        {
            let taken = fs::metadata(&path)
                .is_ok_and(|file| !file.is_file() || (file.len() > 0 && !is_ours(&path)));
            require!(
                !taken,
                "{} is not smo-bench's to replace; move it, or choose another --save-ibd",
                path.display()
            );
        }
        Ok(())
    }

    fn cannot_write(&self, cause: impl std::fmt::Display) -> String {
        format!("cannot write {}: {cause}", self.path.display())
    }
}

fn is_export(path: &Path) -> bool {
    Tablespace::open(path).is_ok_and(|mut space| space.exported_key_type().is_some())
}

fn is_script(path: &Path) -> bool {
    let mut start = [0; SCRIPT_HEADING.len()];
    File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == SCRIPT_HEADING.as_bytes()
}

impl Export {
    /// Looks up a key in the file, by linear and by directory search.
    pub(crate) fn search(&self, key: u64) -> Result<Lookup> {
        let key = smo_ibd::Key(key.into());
        let key_type = self.target.table.key_type();
        let lookup =
            Tablespace::open(self.draft.file.path()).and_then(|mut it| it.search(key, key_type));
        lookup.map_err(|cause| Error::Input(format!("cannot search the tree: {cause}")))
    }

    /// Gives the file its name and writes its script. The statements are also printed: to standard
    /// output if that is `for_people`, and otherwise to standard error.
    pub(crate) fn keep(self, for_people: bool) -> Result<()> {
        let Self { target, draft, exported } = self;
        target.check_replaceable()?;
        let stem = target.path.file_stem().unwrap_or_default().to_string_lossy();
        let script = target.table.import_script(&stem);
        draft
            .keep()
            .and_then(|()| smo_results::replace_file(&target.script_path(), script.as_bytes()))
            .map_err(|cause| Error::Machine(target.cannot_write(cause)))?;

        let mut contents = format::plural(exported.rows as usize, "row");
        if exported.empty_leaves > 0 {
            let empty = format::plural(exported.empty_leaves as usize, "empty leaf page");
            contents += &format!(", less {empty}");
        }
        let path = target.path.display();
        let script_path = target.script_path();
        let text = format!(
            "\nSaved {path} ({}, {contents}). To import it, as {} says:\n\n{script}",
            format::bytes(exported.bytes),
            script_path.display()
        );
        if for_people {
            return console::print(text);
        }
        console::note(text.trim());
        Ok(())
    }
}
