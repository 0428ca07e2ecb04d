//! What the real machine has to offer. Where Linux's files are missing, less is known.

mod cpu;
mod disk;
mod memory;
mod process;
mod text;

pub(crate) use cpu::{cores, describe, stolen_ns};
pub(crate) use disk::{is_in_memory, survive_file_size_limit};
pub(crate) use memory::available_bytes;
pub(crate) use process::{command_line, program_name};
