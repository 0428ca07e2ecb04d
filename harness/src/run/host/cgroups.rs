//! The control groups that limit this process.

use std::path::{Path, PathBuf};

use super::text::read;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Version {
    One,
    Two,
}

pub(super) struct Cgroups {
    /// Where they are mounted.
    pub(super) root: PathBuf,
    /// The text of `/proc/self/cgroup`.
    pub(super) membership: String,
}

impl Cgroups {
    pub(super) fn of_this_process() -> Self {
        Self { root: "/sys/fs/cgroup".into(), membership: read("/proc/self/cgroup") }
    }

    /// The folder of each group in which `controller` may set a limit: its own, and their ancestors.
    pub(super) fn folders(&self, controller: &str) -> Vec<(Version, PathBuf)> {
        let mut folders = Vec::new();
        let lines = self.membership.lines();
        for (names, group) in lines.filter_map(|line| line.split_once(':')?.1.split_once(':')) {
            let (version, mounts) = match names {
                "" => (Version::Two, vec![""]),
                // Controllers that share a mount usually have a link each too.
                _ if names.split(',').any(|name| name == controller) => {
                    (Version::One, vec![controller, names])
                }
                _ => continue,
            };
            for group in Path::new(group.trim_start_matches('/')).ancestors() {
                folders.extend(mounts.iter().map(|at| (version, self.root.join(at).join(group))));
            }
        }
        folders
    }

    /// Groups in a new folder that has these files.
    #[cfg(test)]
    pub(super) fn mock(root: &Path, files: &[(&str, &str)], membership: &str) -> Self {
        for (file, text) in files {
            let path = root.join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        Self { root: root.into(), membership: membership.into() }
    }
}
