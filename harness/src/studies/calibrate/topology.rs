//! How the CPUs that this process may use are grouped, as Linux describes them.

use std::collections::BTreeSet;
use std::path::Path;

/// What one CPU belongs to: its core, complex, die and socket, each named by the system.
type Groups = [String; 4];

pub(super) struct Topology {
    pub cpus: Vec<usize>,
    groups: Vec<Groups>,
    /// The sizes in KiB of the first CPU's second and third level caches.
    pub cache_kib: [Option<u64>; 2],
}

impl Topology {
    /// Reads `root`, which is `/sys/devices/system/cpu`. Where that is silent, each CPU is taken
    /// for a core, and all for one complex.
    pub fn read(root: &Path, cpus: Vec<usize>) -> Self {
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
        let kib = |level| cache(cpus[0], level, "size")?.strip_suffix('K')?.parse().ok();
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

    #[test]
    fn two_sockets_of_two_complexes_are_told_apart() {
        let root = tempfile::tempdir().unwrap();
        for cpu in 0..16 {
            let core = cpu % 8;
            for (file, text) in [
                ("topology/physical_package_id", format!("{}\n", core / 4)),
                ("topology/thread_siblings_list", format!("{core},{}\n", core + 8)),
                ("cache/index3/level", "3\n".to_owned()),
                ("cache/index3/size", "8192K\n".to_owned()),
                ("cache/index3/shared_cpu_list", format!("{}\n", core / 2)),
            ] {
                let path = root.path().join(format!("cpu{cpu}/{file}"));
                std::fs::create_dir_all(path.parent().unwrap()).unwrap();
                std::fs::write(path, text).unwrap();
            }
        }
        let topology = Topology::read(root.path(), (0..16).collect());
        assert_eq!(topology.counts(), [2, 2, 2, 1, 2]);
        assert_eq!(topology.partners(), [Some(8), Some(1), Some(2), None, Some(4)]);
        assert_eq!((topology.cache_kib, topology.socket().len()), ([None, Some(8192)], 8));
    }

    #[test]
    fn a_silent_system_is_one_complex() {
        assert_eq!(Topology::read(Path::new("/no/such"), vec![0, 1, 2]).counts(), [1, 3, 1, 1, 1]);
    }
}
