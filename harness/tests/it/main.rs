//! Drives the real `bench` binary.

mod accuracy;
mod bad_input;
mod baselines;
mod bottlenecks;
mod builds;
mod durability;
mod endings;
mod innodb_files;
mod matrix;
mod outputs;
mod placement;
mod release;
mod reports;
mod reproduce;
mod simulator;
mod steady;
mod support;
mod sweeps;
mod sysbench;
mod tables;
mod timing;
mod verify;
mod workloads;
