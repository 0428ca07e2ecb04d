//! Reads from the disk. Each takes a place in the device's queue for the latency, and then its turn on
//! the one link to the host. Writes are priced apart, and take nothing from either.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Picos;
use crate::sim::{Constant, Machine};

pub(super) struct Device {
    latency: Picos,
    picos_a_kib: Picos,
    depth: usize,
    /// When each place in the queue that has been used is free again.
    places: BinaryHeap<Reverse<Picos>>,
    link_free_at: Picos,
}

impl Device {
    pub fn new(machine: &Machine) -> Self {
        Self {
            latency: (machine.get(Constant::ReadLatency) * 1000.0).round() as Picos,
            picos_a_kib: (1_024_000.0 / machine.get(Constant::Read)).round() as Picos,
            depth: machine.get(Constant::QueueDepth) as usize,
            places: BinaryHeap::new(),
            link_free_at: 0,
        }
    }

    /// When a read that is asked for `at` has arrived.
    pub fn read(&mut self, at: Picos, bytes: u64) -> Picos {
        let is_full = self.places.len() == self.depth;
        let free_at = if is_full { self.places.pop().map_or(0, |place| place.0) } else { 0 };
        let found_at = at.max(free_at) + self.latency;
        self.places.push(Reverse(found_at));
        self.link_free_at = self.link_free_at.max(found_at) + self.picos_a_kib * bytes / 1024;
        self.link_free_at
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Source;

    /// When the last of `reads` reads of 1 KiB, all asked for at once, arrives, in nanoseconds.
    fn last_of(reads: usize, depth: f64, gb_per_s: f64) -> u64 {
        let mut machine = Machine::default();
        let values = [
            (Constant::ReadLatency, 1e5),
            (Constant::QueueDepth, depth),
            (Constant::Read, gb_per_s),
        ];
        values.iter().for_each(|&(it, value)| machine.set(it, value, Source::Unstated).unwrap());
        let mut device = Device::new(&machine);
        (0..reads).map(|_| device.read(0, 1024)).max().unwrap() / 1000
    }

    #[test]
    fn reads_overlap_until_the_queue_or_the_link_is_full() {
        assert_eq!(last_of(1, 4.0, 1.024), 101_000);
        assert_eq!(last_of(4, 4.0, 1.024), 104_000);
        assert_eq!(last_of(5, 4.0, 1.024), 201_000);
        assert_eq!(last_of(400, 400.0, 1.024), 500_000);
    }
}
