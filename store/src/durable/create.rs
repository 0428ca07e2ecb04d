//! Makes a folder whose whole path outlives a power cut.

use std::fs::{self, File};
use std::io;
use std::path::Path;

pub(super) fn sync_folder(path: &Path) -> io::Result<()> {
    File::open(path)?.sync_all()
}

/// Makes `path` and whatever is missing above it. A folder's name is stored in its parent, so
/// each new folder is synced, and so is the one that lists it.
pub(super) fn create_durably(
    path: &Path,
    sync: &mut impl FnMut(&Path) -> io::Result<()>,
) -> io::Result<()> {
    let is_missing = |folder: &&Path| !folder.as_os_str().is_empty() && !folder.exists();
    let missing: Vec<&Path> = path.ancestors().take_while(is_missing).collect();
    for folder in missing.into_iter().rev() {
        // Unlike `create_dir`, this accepts a folder that another run has just made.
        fs::create_dir_all(folder)?;
        sync(folder)?;
        sync(&folder.join(".."))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_new_folder_is_synced_and_so_is_its_parent() {
        let dir = tempfile::tempdir().unwrap();
        let top = dir.path().canonicalize().unwrap();
        let synced_by = |path: &str| {
            let mut synced = Vec::new();
            let mut note = |folder: &Path| folder.canonicalize().map(|it| synced.push(it));
            create_durably(&top.join(path), &mut note).unwrap();
            synced
        };
        assert_eq!(
            synced_by("a/b/c"),
            ["a", "", "a/b", "a", "a/b/c", "a/b"].map(|it| top.join(it))
        );
        assert_eq!(synced_by("a/d"), ["a/d", "a"].map(|it| top.join(it)));
        assert!(synced_by("a/b").is_empty());
    }
}
