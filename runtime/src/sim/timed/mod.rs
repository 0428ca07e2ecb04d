//! Virtual time: each thread has a clock, each thing that it does has a price, and the thread with
//! the lowest clock makes the next access.

mod agenda;
mod blocks;
mod device;
mod jitter;
mod kernel;
mod lines;
mod memory;
mod prices;
mod topology;

use super::scheduler::{Poll, Scheduler, Sleepers, Stop};
use super::{Constant, Machine};
use crate::{Access, Io, Role, Work};
use blocks::Blocks;
use device::Device;
use jitter::Jitter;
use kernel::Kernel;
use lines::{Answer, Arrival, Lines, Request};
use memory::Memory;
use prices::Prices;
use topology::Location;

/// Picoseconds. They last for 200 days.
type Picos = u64;

/// The scheduler of a run in virtual time.
pub(super) struct LowestClock {
    kernel: Kernel,
    memory: Memory,
    lines: Lines,
    blocks: Blocks,
    device: Device,
    jitter: Jitter,
}

impl LowestClock {
    pub fn new(
        machine: &Machine,
        cpus: usize,
        page_bytes: usize,
        roles: &[Role],
        jitter_seed: Option<u64>,
    ) -> Self {
        let prices = Prices::new(machine);
        let workers = roles.iter().filter(|&&role| role == Role::Worker).count();
        let memory = Memory::new(prices.clone(), Location::all(machine, cpus), workers);
        let private = machine.get(Constant::PrivateCache) as u64 * 1024;
        let shared = machine.get(Constant::SharedCache) as u64 * 1024;
        Self {
            kernel: Kernel::new(prices, cpus, roles),
            lines: Lines::new(shared, roles.len()),
            blocks: Blocks::new(&memory, page_bytes.max(1024) as u32, private, shared),
            memory,
            device: Device::new(machine),
            jitter: Jitter::new(jitter_seed),
        }
    }

    /// Runs instructions, which take longer while the core's other hardware thread is busy too.
    #[inline]
    fn execute(&mut self, id: usize, time: Picos) {
        let time = self.jitter.vary(time);
        let siblings = &self.memory.locations[self.kernel.threads[id].cpu].siblings;
        let time = match siblings.iter().any(|&cpu| self.kernel.is_busy(cpu)) {
            true => self.memory.prices.sibling_slowdown.times(time),
            false => time,
        };
        self.kernel.threads[id].spend(time);
    }

    /// An access takes effect. Returns how long the thread has stalled for other cores' caches.
    #[inline(always)]
    fn finish(&mut self, request: Request, access: Access, arrival: Arrival) -> Picos {
        let thread = &mut self.kernel.threads[request.thread];
        let prices = &self.memory.prices;
        let before = thread.clock;
        thread.clock = thread.clock.max(self.memory.now);
        // As on x86, a store waits in a buffer.
        if access == Access::Write {
            thread.stores_done = thread.stores_done.max(arrival.at);
            thread.issue_at(request.at);
        } else {
            thread.issue_at(arrival.at);
        }
        let waited = thread.clock - before;
        let stalled = if arrival.is_from_memory || waited < agenda::GRAIN { 0 } else { waited };
        thread.spend(if access == Access::Update { prices.atomic } else { prices.load });
        if request.writes {
            self.kernel.written(request.line, self.memory.now);
        }
        stalled
    }

    /// A write goes to the system's cache and keeps the CPU busy. The others wait for the device.
    fn io(&mut self, id: usize, io: Io) {
        let prices = &self.memory.prices;
        match io {
            Io::Write { bytes } => {
                self.kernel.threads[id].clock += prices.write_call + prices.write.times(bytes);
                self.kernel.step(id);
            }
            Io::Read { bytes } => {
                let now = self.kernel.threads[id].clock;
                self.kernel.sleep(id, self.device.read(now, bytes) - now);
            }
            Io::Sync => self.kernel.sleep(id, prices.sync),
            Io::ZeroFill { bytes } => self.kernel.sleep(id, prices.zero_fill.times(bytes)),
        }
    }
}

impl Scheduler for LowestClock {
    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let (now, id) = self.kernel.next()?;
        self.memory.now = now;
        Some(id)
    }

    #[inline(always)]
    fn stop(&mut self, id: usize, why: Stop) -> Option<usize> {
        let kernel = &mut self.kernel;
        let pause = self.memory.prices.pause;
        if !matches!(why, Stop::Step | Stop::Transfer) {
            kernel.threads[id].lag = 0;
        }
        match why {
            Stop::Step => kernel.step(id),
            Stop::Transfer => {}
            Stop::Pause { times } => {
                kernel.threads[id].clock += u64::from(times) * pause;
                if kernel.threads[id].clock < self.memory.horizon() {
                    return Some(id);
                }
                kernel.step(id);
            }
            Stop::Yield => kernel.yield_now(id, self.jitter.vary(self.memory.prices.yield_call)),
            Stop::Sleep { ns } => kernel.sleep(id, ns.saturating_mul(1000)),
            Stop::Io(io) => self.io(id, io),
            Stop::Watch { line, poll: Poll::SpinFor(pauses) } => {
                kernel.watch(id, line, false, Some(u64::from(pauses) * pause));
            }
            Stop::Watch { line, poll } => kernel.watch(id, line, poll == Poll::Yield, None),
            Stop::Park(sleepers) => kernel.park(id, sleepers),
            Stop::Exit => kernel.leave(id),
        }
        self.next()
    }

    /// A core goes on reading its copy until another's write has crossed the machine to reach it.
    /// So a hit need not wait for the threads that are less than that behind.
    #[inline(always)]
    fn read_at_once(&mut self, id: usize, line: u32) -> bool {
        let thread = &mut self.kernel.threads[id];
        let hits =
            thread.clock < self.memory.horizon() && self.lines.hits(&self.memory, thread.cpu, line);
        if hits {
            thread.spend(self.memory.prices.load);
        }
        hits
    }

    #[inline(always)]
    fn drain(&mut self, id: usize) -> Picos {
        let thread = &mut self.kernel.threads[id];
        let draining = thread.stores_done.saturating_sub(thread.clock);
        thread.issue_at(thread.clock + draining);
        draining
    }

    #[inline(always)]
    fn access(&mut self, id: usize, line: u32, access: Access) -> Option<Picos> {
        let thread = &self.kernel.threads[id];
        let writes = access != Access::Read;
        let request =
            Request { thread: id, cpu: thread.cpu, line, writes, at: thread.issue_time() };
        match self.lines.ask(&mut self.memory, request) {
            Answer::Done(arrival) => Some(self.finish(request, access, arrival)),
            Answer::Queued => {
                self.kernel.stall(id);
                None
            }
            Answer::Granted { grant, overtaken } => {
                if let Some(overtaken) = overtaken {
                    self.kernel.stall(overtaken);
                }
                self.kernel.grant(grant);
                None
            }
        }
    }

    #[inline(always)]
    fn complete_access(&mut self, id: usize, access: Access) -> Picos {
        let (request, arrival, next) = self.lines.take(&self.memory, id);
        if let Some(grant) = next {
            self.kernel.grant(grant);
        }
        self.finish(request, access, arrival)
    }

    fn fence(&mut self, id: usize) -> Picos {
        let draining = self.drain(id);
        self.kernel.threads[id].spend(self.memory.prices.atomic);
        draining
    }

    fn unpark(&mut self, id: usize, sleepers: Sleepers, most: usize) {
        self.kernel.unpark(id, sleepers, most);
    }

    #[inline(always)]
    fn now_ns(&mut self, id: usize) -> u64 {
        self.kernel.threads[id].clock / 1000
    }

    fn pauses_spent(&self, id: usize) -> u32 {
        (self.kernel.threads[id].watched / self.memory.prices.pause).try_into().unwrap_or(u32::MAX)
    }

    /// Latches order all work on a block, so there is no need to stop here.
    #[inline(always)]
    fn work(&mut self, id: usize, block: Option<u32>, work: Work) -> bool {
        let prices = &self.memory.prices;
        let visit = if block.is_some() { prices.visit(work) } else { 0 };
        self.execute(id, prices.scale.times(visit + prices.of(work)));
        if let Some(block) = block {
            let thread = &mut self.kernel.threads[id];
            let misses = self.blocks.touch(&mut self.memory, thread.cpu, thread.clock, block, work);
            thread.spend(misses.reading);
            thread.stores_done = thread.stores_done.max(thread.issue_time() + misses.invalidating);
        }
        false
    }

    fn stream(&mut self, id: usize, lines: &mut dyn Iterator<Item = u32>) {
        let thread = &mut self.kernel.threads[id];
        let read = self.lines.stream(&mut self.memory, thread.cpu, lines, thread.issue_time());
        thread.issue_at(read);
    }

    fn busy(&mut self, id: usize, ns: u64) {
        self.execute(id, ns * 1000);
    }

    fn transaction(&mut self, id: usize) {
        self.execute(id, self.memory.prices.transaction);
    }
}
