//! Probes of the caches and of memory.

use std::hint::black_box;
use std::io;

use fastrand::Rng;
use memmap2::MmapMut;

use super::sample::{ns_each, on_cpus};

const LINE: usize = 64;
/// What a split moves, on pages of 16 KiB.
const CHUNK: usize = 8 << 10;

/// Memory in huge pages where the system has them, as the store's frames are.
pub(super) struct Region(MmapMut);

impl Region {
    pub fn new(bytes: usize) -> io::Result<Self> {
        let mut map = MmapMut::map_anon(bytes)?;
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        map.fill(1);
        Ok(Self(map))
    }

    /// The time of a load whose address the last one gave, among the first `bytes`.
    pub fn chase_ns(&mut self, bytes: usize) -> f64 {
        let (words, _) = self.0[..bytes].as_chunks_mut::<8>();
        let lines = bytes / LINE;
        let stride = LINE / 8;
        // Sattolo's shuffle leaves one cycle through all the lines.
        (0..lines).for_each(|line| words[line * stride] = ((line * stride) as u64).to_ne_bytes());
        let mut random = Rng::with_seed(1);
        (1..lines).rev().for_each(|line| words.swap(line * stride, random.usize(..line) * stride));
        let mut at = 0;
        let ns = ns_each(500, || at = u64::from_ne_bytes(words[at]) as usize);
        black_box(at);
        ns
    }

    /// Bytes a nanosecond, of a move within the core's own cache.
    pub fn copy_rate(&mut self) -> f64 {
        move_rate(&mut self.0[..CHUNK])
    }

    /// Bytes a nanosecond that `cpus` together move in chunks that are in no cache.
    pub fn stream_rate(&mut self, cpus: &[usize]) -> f64 {
        let share = self.0.len() / cpus.len() / CHUNK * CHUNK;
        let shares: Vec<_> = self.0.chunks_mut(share).map(std::sync::Mutex::new).collect();
        let rate = |at: usize| move_rate(&mut shares[at].lock().expect("it has one user"));
        on_cpus(cpus, rate).iter().sum()
    }
}

/// Shifts random chunks by one row, as an insert does.
fn move_rate(memory: &mut [u8]) -> f64 {
    let (chunks, _) = memory.as_chunks_mut::<CHUNK>();
    let mut random = Rng::with_seed(2);
    let shift =
        || black_box(&mut chunks[random.usize(..chunks.len())]).copy_within(..CHUNK - 16, 16);
    CHUNK as f64 / ns_each(50, shift)
}
