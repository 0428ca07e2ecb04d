//! Tests of the workloads through their public API.

mod builtins;
mod damage;
mod distributions;
mod key_files;
mod model;
mod support;
mod workload_files;
mod ycsb_dialects;
