//! What the real machine has to offer. Where Linux's files are missing, less is known.

mod cgroups;
mod cpu;
mod disk;
mod memory;
mod process;
mod scheduling;
mod text;
mod topology;

pub(crate) use cpu::{cores, cpu_quota, cpus, describe, stolen_ns};
pub(crate) use disk::{is_in_memory, survive_file_size_limit};
pub(crate) use memory::available_bytes;
pub(crate) use process::{command_line, program_name};
pub(crate) use scheduling::{CpuUse, confine_this_thread};
pub(crate) use topology::Topology;
