//! How the CPUs that this process may use are grouped, as Linux describes them.

use std::collections::BTreeSet;
use std::path::Path;

/// What one CPU belongs to: its core, complex, die and socket, each named by the system.
type Groups = [String; 4];

pub(crate) struct Topology {
    pub cpus: Vec<usize>,
    groups: Vec<Groups>,
    /// The sizes in KiB of the first CPU's second and third level caches.
    pub cache_kib: [Option<u64>; 2],
}

impl Topology {
    /// Of these CPUs of this machine.
    pub fn of(cpus: Vec<usize>) -> Self {
        Self::read(Path::new("/sys/devices/system/cpu"), cpus)
    }

    /// Reads `root`, which is `/sys/devices/system/cpu`. Where that is silent, each CPU is taken
    /// for a core, and all for one complex.
    fn read(root: &Path, cpus: Vec<usize>) -> Self {
        let read = |cpu: usize, file: &str| {
            let text = std::fs::read_to_string(root.join(format!("cpu{cpu}/{file}")));
            text.ok().map(|text| text.trim().to_owned())
        };
        let cache = |cpu, level: &str, file: &str| {
            let of = |index, file: &str| read(cpu, &format!("cache/index{index}/{file}"));
            of((0..8).find(|&index| of(index, "level").as_deref() == Some(level))?, file)
        };
        let groups = |&cpu: &usize| {
            let socket = read(cpu, "topology/physical_package_id").unwrap_or_default();
            let die = format!("{socket}/{}", read(cpu, "topology/die_id").unwrap_or_default());
            let complex =
                format!("{die}/{}", cache(cpu, "3", "shared_cpu_list").unwrap_or_default());
            let core = read(cpu, "topology/thread_siblings_list").unwrap_or(cpu.to_string());
            [format!("{complex}/{core}"), complex, die, socket]
        };
        let kib = |level| cache(*cpus.first()?, level, "size")?.strip_suffix('K')?.parse().ok();
        Self { groups: cpus.iter().map(groups).collect(), cache_kib: ["2", "3"].map(kib), cpus }
    }

    /// Threads a core, cores a complex, complexes a die, dies a socket, and sockets.
    pub fn counts(&self) -> [usize; 5] {
        let distinct = |level: usize| match level {
            0 => self.cpus.len(),
            5 => 1,
            _ => self.groups.iter().map(|of| &of[level - 1]).collect::<BTreeSet<_>>().len(),
        };
        std::array::from_fn(|level| distinct(level).div_ceil(distinct(level + 1)))
    }

    /// A CPU whose smallest group in common with the first is its core, its complex, its die, its
    /// socket, or none.
    pub fn partners(&self) -> [Option<usize>; 5] {
        std::array::from_fn(|distance| {
            (1..self.cpus.len()).find(|&at| self.distance(at) == distance).map(|at| self.cpus[at])
        })
    }

    /// The CPUs in the order in which the simulator fills them: one of each core, neighbours first,
    /// and only then the cores' further threads.
    pub fn cores_first(&self) -> Vec<usize> {
        let in_group = |at: usize, level: usize| {
            (0..=at).filter(move |&other| self.groups[other][level] == self.groups[at][level])
        };
        let mut order: Vec<usize> = (0..self.cpus.len()).collect();
        order.sort_by_cached_key(|&at| {
            let socket_to_core = [3, 2, 1, 0].map(|level| in_group(at, level).next());
            (in_group(at, 0).count(), socket_to_core)
        });
        order.into_iter().map(|at| self.cpus[at]).collect()
    }

    /// The CPUs of the first one's socket.
    pub fn socket(&self) -> Vec<usize> {
        (0..self.cpus.len()).filter(|&at| self.distance(at) < 4).map(|at| self.cpus[at]).collect()
    }

    fn distance(&self, at: usize) -> usize {
        self.groups[0].iter().zip(&self.groups[at]).filter(|(ours, theirs)| ours != theirs).count()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 16 CPUs, on 8 cores in 4 complexes and 2 sockets.
    fn machine(core_of: impl Fn(usize) -> usize, allowed: Vec<usize>) -> Topology {
        let root = tempfile::tempdir().unwrap();
        for cpu in 0..16 {
            let core = core_of(cpu);
            for (file, text) in [
                ("topology/physical_package_id", format!("{}\n", core / 4)),
                ("topology/thread_siblings_list", format!("{core}\n")),
                ("cache/index3/level", "3\n".to_owned()),
                ("cache/index3/size", "8192K\n".to_owned()),
                ("cache/index3/shared_cpu_list", format!("{}\n", core / 2)),
            ] {
                let path = root.path().join(format!("cpu{cpu}/{file}"));
                std::fs::create_dir_all(path.parent().unwrap()).unwrap();
                std::fs::write(path, text).unwrap();
            }
        }
        Topology::read(root.path(), allowed)
    }

    #[test]
    fn cores_are_filled_before_siblings_however_they_are_numbered() {
        let order = |core_of: fn(usize) -> usize| machine(core_of, (0..16).collect()).cores_first();
        assert_eq!(order(|cpu| cpu % 8), (0..16).collect::<Vec<_>>());
        assert_eq!(order(|cpu| cpu / 2), [0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15]);
        let sockets_in_turn = order(|cpu| cpu % 2 * 4 + cpu % 8 / 2);
        assert_eq!(sockets_in_turn[..8], [0, 2, 4, 6, 1, 3, 5, 7]);
        assert_eq!(machine(|cpu| cpu / 2, vec![1, 2, 3, 5]).cores_first(), [1, 2, 5, 3]);
    }

    #[test]
    fn two_sockets_of_two_complexes_are_told_apart() {
        let topology = machine(|cpu| cpu % 8, (0..16).collect());
        assert_eq!(topology.counts(), [2, 2, 2, 1, 2]);
        assert_eq!(topology.partners(), [Some(8), Some(1), Some(2), None, Some(4)]);
        assert_eq!((topology.cache_kib, topology.socket().len()), ([None, Some(8192)], 8));
    }

    #[test]
    fn a_silent_system_is_one_complex() {
        assert_eq!(Topology::read(Path::new("/no/such"), vec![0, 1, 2]).counts(), [1, 3, 1, 1, 1]);
    }
}
