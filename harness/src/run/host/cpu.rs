//! The processor.

use std::env::consts::{ARCH, OS};
use std::path::PathBuf;
use std::sync::LazyLock;

use smo_results::Machine;
use smo_runtime::Cpus;

use super::cgroups::{Cgroups, Version};
use super::text::{field, read};
use super::topology::Topology;

/// `/proc/stat` counts in hundredths of a second.
const TICK_NS: u64 = 10_000_000;
/// The position of `steal` among a CPU's times there.
const STEAL: usize = 7;

/// How many cores this process may keep busy, given its affinity and its cgroup's quota.
pub(crate) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// The CPUs that this process may use: one of each core first, and their siblings last.
pub(crate) fn cpus() -> &'static [usize] {
    static CPUS: LazyLock<Vec<usize>> =
        LazyLock::new(|| Topology::of(Cpus::allowed().pin_to).cores_first());
    &CPUS
}

/// How many CPUs' worth of time the process's cgroups allow it, if they set a limit.
pub(crate) fn cpu_quota() -> Option<f64> {
    quota_in(&Cgroups::of_this_process())
}

fn quota_in(cgroups: &Cgroups) -> Option<f64> {
    let quota = |(version, folder): (Version, PathBuf)| {
        let files: &[&str] = match version {
            Version::One => &["cpu.cfs_quota_us", "cpu.cfs_period_us"],
            Version::Two => &["cpu.max"],
        };
        let text: String = files.iter().map(|file| read(folder.join(file)) + " ").collect();
        // No limit reads as -1 or `max`.
        let mut numbers = text.split_whitespace().map(|word| word.parse::<u64>().ok());
        Some(numbers.next()?? as f64 / numbers.next()??.max(1) as f64)
    };
    cgroups.folders("cpu").into_iter().filter_map(quota).reduce(f64::min)
}

/// This machine, as a result names it.
pub(crate) fn describe(cores: usize) -> Machine {
    let info = read("/proc/cpuinfo");
    let mut machine = Machine::new(field(&info, "model name").unwrap_or(ARCH), cores as u32);
    machine.details.insert("os".into(), OS.into());
    machine
}

/// The time that the hypervisor has taken from these CPUs since boot, if the system tells.
pub(crate) fn stolen_ns(cpus: &[usize]) -> Option<u64> {
    stolen_in(&read("/proc/stat"), cpus)
}

fn stolen_in(stat: &str, cpus: &[usize]) -> Option<u64> {
    let ticks = |cpu| field(stat, &format!("cpu{cpu}"))?.split(' ').nth(STEAL)?.parse::<u64>().ok();
    let total: Option<u64> = cpus.iter().map(ticks).sum();
    total.filter(|_| !cpus.is_empty()).map(|ticks| ticks * TICK_NS)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_quota_of_either_version_counts() {
        let root = tempfile::tempdir().unwrap();
        let files = [
            ("a/cpu.max", "250000 100000\n"),
            ("a/b/cpu.max", "max 100000\n"),
            ("cpu,cpuacct/x/cpu.cfs_quota_us", "50000\n"),
            ("cpu,cpuacct/x/cpu.cfs_period_us", "100000\n"),
            ("cpu,cpuacct/cpu.cfs_quota_us", "-1\n"),
            ("cpu,cpuacct/cpu.cfs_period_us", "100000\n"),
        ];
        let quota = |membership| quota_in(&Cgroups::mock(root.path(), &files, membership));
        assert_eq!(quota("0::/a/b\n"), Some(2.5));
        assert_eq!(quota("3:cpu,cpuacct:/x\n0::/\n"), Some(0.5));
        assert_eq!(quota("3:cpu,cpuacct:/\n2:cpuset:/x\n"), None);
    }

    #[test]
    fn steal_is_summed_over_the_cpus_used() {
        let stat =
            "cpu  1 2 3 4 5 6 7 99 0 0\ncpu10 1 2 3 4 5 6 7 50 0 0\ncpu1 1 2 3 4 5 6 7 8 0 0\n";
        assert_eq!(stolen_in(stat, &[1]), Some(80_000_000));
        assert_eq!(stolen_in(stat, &[1, 10]), Some(580_000_000));
        assert_eq!([stolen_in(stat, &[2]), stolen_in(stat, &[])], [None, None]);
    }
}
