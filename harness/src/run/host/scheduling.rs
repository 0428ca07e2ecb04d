//! Where the system runs this thread, and how long it made it wait.

use super::text::read;

/// A thread's time since it began.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CpuUse {
    pub(crate) running_ns: u64,
    /// Ready to run, while something else had its CPU.
    pub(crate) queued_ns: u64,
}

impl CpuUse {
    /// Of the calling thread, if the system tells.
    pub(crate) fn of_this_thread() -> Option<Self> {
        let text = read("/proc/thread-self/schedstat");
        let mut numbers = text.split_whitespace().map(|word| word.parse().ok());
        Some(Self { running_ns: numbers.next()??, queued_ns: numbers.next()?? })
    }
}

/// Keeps the calling thread to these CPUs, each of which the process may use.
#[cfg(target_os = "linux")]
pub(crate) fn confine_this_thread(cpus: &[usize]) {
    // SAFETY: a set of all zeros is the empty one, each CPU's number came from such a set and so is
    // within it, and the call only reads the set.
    unsafe {
        let mut set: libc::cpu_set_t = std::mem::zeroed();
        cpus.iter().for_each(|&cpu| libc::CPU_SET(cpu, &mut set));
        libc::sched_setaffinity(0, size_of_val(&set), &set);
    }
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn confine_this_thread(_cpus: &[usize]) {}
