//! How much memory a run may take.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use super::cgroups::{Cgroups, Version};
use super::text::{number, read};

/// Assumed where the system does not tell.
const UNKNOWN: u64 = 16 << 30;

/// Where one version of cgroups keeps its memory accounts.
struct Controller {
    limit: &'static str,
    usage: &'static str,
    /// The lines of `memory.stat` that count cached files, which give way to a run.
    cache: [&'static str; 2],
}

const VERSION_2: Controller = Controller {
    limit: "memory.max",
    usage: "memory.current",
    cache: ["active_file", "inactive_file"],
};

const VERSION_1: Controller = Controller {
    limit: "memory.limit_in_bytes",
    usage: "memory.usage_in_bytes",
    cache: ["total_active_file", "total_inactive_file"],
};

/// The least of what the system, the process's cgroups and `ulimit -v` leave.
///
/// It is read once, so that frames kept from one run do not count against the next.
pub(crate) fn available_bytes() -> u64 {
    static AVAILABLE: LazyLock<u64> = LazyLock::new(|| {
        let system = in_system(&read("/proc/meminfo"), &read("/proc/sys/vm/overcommit_memory"));
        let cgroup = in_cgroups(&Cgroups::of_this_process());
        // Stacks and the allocator reserve far more address space than they use.
        let mappable = number(&read("/proc/self/limits"), "Max address space").map(|all| all / 2);
        [system, cgroup, mappable].into_iter().flatten().min().unwrap_or(UNKNOWN)
    });
    *AVAILABLE
}

fn in_system(meminfo: &str, overcommit: &str) -> Option<u64> {
    let bytes = |name| number(meminfo, name).map(|kib| kib << 10);
    let available = bytes("MemAvailable")?;
    if overcommit.trim() != "2" {
        return Some(available);
    }
    // Without overcommit, frames never used are charged too, and so are all stacks.
    Some(available.min(bytes("CommitLimit")?.saturating_sub(bytes("Committed_AS")?) / 2))
}

/// The least room in any of the groups.
fn in_cgroups(cgroups: &Cgroups) -> Option<u64> {
    let room = |(version, folder): (Version, PathBuf)| match version {
        Version::One => VERSION_1.room(&folder),
        Version::Two => VERSION_2.room(&folder),
    };
    cgroups.folders("memory").into_iter().filter_map(room).min()
}

impl Controller {
    fn room(&self, group: &Path) -> Option<u64> {
        let bytes = |file| read(group.join(file)).trim().parse::<u64>().ok();
        let stat = read(group.join("memory.stat"));
        let cached = self.cache.iter().filter_map(|name| number(&stat, name)).sum();
        let used = bytes(self.usage).unwrap_or(0).saturating_sub(cached);
        Some(bytes(self.limit)?.saturating_sub(used))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strict_accounting_lowers_what_is_available() {
        let meminfo = "MemAvailable:  900 kB\nCommitLimit:  700 kB\nCommitted_AS:  100 kB\n";
        assert_eq!(in_system(meminfo, "0\n"), Some(900 << 10));
        assert_eq!(in_system(meminfo, "2\n"), Some(300 << 10));
    }

    #[test]
    fn the_tightest_ancestor_decides_and_cached_files_give_way() {
        let root = tempfile::tempdir().unwrap();
        let files = [
            ("a/memory.max", "1000\n"),
            ("a/memory.current", "700\n"),
            ("a/memory.stat", "anon 200\ninactive_file 400\nactive_file 100\n"),
            ("a/b/memory.max", "max\n"),
            ("memory/memory.limit_in_bytes", "600\n"),
        ];
        let room = |membership| in_cgroups(&Cgroups::mock(root.path(), &files, membership));
        assert_eq!(room("0::/a/b\n"), Some(800));
        // A container sees its own group at the mount point, whatever its name.
        assert_eq!(room("4:memory:/docker/x\n0::/a/b\n"), Some(600));
        assert_eq!(room("1:cpu:/a\n0::/\n"), None);
    }
}
