//! The processor.

use std::env::consts::{ARCH, OS};

use smo_results::Machine;

use super::text::{field, read};

/// `/proc/stat` counts in hundredths of a second.
const TICK_NS: u64 = 10_000_000;
/// The position of `steal` among a CPU's times there.
const STEAL: usize = 7;

/// How many cores this process may keep busy, given its affinity and its cgroup's quota.
pub(crate) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// This machine, as a result names it.
pub(crate) fn describe() -> Machine {
    let info = read("/proc/cpuinfo");
    let mut machine = Machine::new(field(&info, "model name").unwrap_or(ARCH), cores() as u32);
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
    fn steal_is_summed_over_the_cpus_used() {
        let stat =
            "cpu  1 2 3 4 5 6 7 99 0 0\ncpu10 1 2 3 4 5 6 7 50 0 0\ncpu1 1 2 3 4 5 6 7 8 0 0\n";
        assert_eq!(stolen_in(stat, &[1]), Some(80_000_000));
        assert_eq!(stolen_in(stat, &[1, 10]), Some(580_000_000));
        assert_eq!([stolen_in(stat, &[2]), stolen_in(stat, &[])], [None, None]);
    }
}
