//! Reading a file past the system's cache.

use std::fs::File;

/// An open file, which may have no name, opened again for direct reads. Gives none if its file system
/// has none.
#[cfg(target_os = "linux")]
pub(super) fn reopen(file: &File) -> Option<File> {
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::OpenOptionsExt;

    let path = format!("/proc/self/fd/{}", file.as_raw_fd());
    File::options().read(true).custom_flags(libc::O_DIRECT).open(path).ok()
}

#[cfg(not(target_os = "linux"))]
pub(super) fn reopen(_: &File) -> Option<File> {
    None
}
