//! What the system does with files.

use std::path::Path;

/// Whether `path`, or the nearest folder above it that is there, lies on a file system in memory.
pub(crate) fn is_in_memory(path: &Path) -> bool {
    let absolute = std::path::absolute(path).unwrap_or_default();
    let real = absolute.ancestors().find_map(|folder| folder.canonicalize().ok());
    let mounts = super::text::read("/proc/self/mounts");
    real.is_some_and(|path| matches!(file_system(&mounts, &path), Some("tmpfs" | "ramfs")))
}

/// The type of the innermost mount that holds `path`.
fn file_system<'m>(mounts: &'m str, path: &Path) -> Option<&'m str> {
    let mounts = mounts.lines().filter_map(|line| {
        let mut fields = line.split(' ').skip(1);
        fields.next().zip(fields.next())
    });
    let holding = mounts.filter(|(point, _)| path.starts_with(point));
    holding.max_by_key(|(point, _)| point.len()).map(|(_, kind)| kind)
}

/// Makes a write past `ulimit -f` fail as one to a full disk does, where it would end the process.
pub(crate) fn survive_file_size_limit() {
    // SAFETY: ignoring a signal installs no handler.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_innermost_mount_decides() {
        let mounts =
            "/dev/sda / ext4 rw 0 0\ntmpfs /tmp tmpfs rw 0 0\n/dev/sdb /tmp/big xfs rw 0 0\n";
        let kinds = ["/tmp/a", "/tmp/big/a", "/tmpfile"].map(|it| file_system(mounts, it.as_ref()));
        assert_eq!(kinds, [Some("tmpfs"), Some("xfs"), Some("ext4")]);
    }
}
