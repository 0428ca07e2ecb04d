//! Finds what varies among results, and groups, orders and names them by it.
//!
//! A *dimension* is a setting, or [`MODE`], or [`HOST`].

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::hash::Hash;

use indexmap::{IndexMap, IndexSet};
use smo_text::format;

use crate::{RunConfig, RunResult, Setting};

/// The protocol that the others are measured against.
pub const BASELINE_PROTOCOL: &str = "classic";
/// The dimension that is `simulated` or `native`.
pub const MODE: &str = "mode";
/// The dimension that is the machine's name.
pub const HOST: &str = "host";

/// Where a result lies along a dimension.
pub fn value(result: &RunResult, dimension: &str) -> Option<Setting> {
    let config = &result.config;
    match dimension {
        MODE => Some(if result.simulated { "simulated" } else { "native" }.into()),
        HOST => Some(result.machine.name.as_str().into()),
        "protocol" => Some(config.protocol.as_str().into()),
        "workload" => Some(config.workload.as_str().into()),
        "threads" => Some(config.threads.into()),
        "layout" => Some(config.layout.as_str().into()),
        "seed" => Some(config.seed.into()),
        _ => config.settings.get(dimension).cloned().or_else(|| RunConfig::implied(dimension)),
    }
}

/// Where a result lies along each of `dimensions`, as text; empty where it has no such setting.
pub fn place(result: &RunResult, dimensions: &[impl AsRef<str>]) -> Vec<String> {
    let text = |dimension: &str| value(result, dimension).map(|value| value.to_string());
    dimensions.iter().map(|dimension| text(dimension.as_ref()).unwrap_or_default()).collect()
}

/// Items with equal keys, in the order of their first appearance.
pub fn group_by<T, K: Hash + Eq>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> Vec<Vec<T>> {
    let mut groups: IndexMap<K, Vec<T>> = IndexMap::new();
    for item in items {
        groups.entry(key(&item)).or_default().push(item);
    }
    groups.into_values().collect()
}

/// The dimensions needed to tell `results` apart. One that merely follows another, as the default
/// of `rows` follows the workload, is left out.
pub fn varying(results: &[impl Borrow<RunResult>]) -> Vec<String> {
    let mut candidates =
        IndexSet::from([MODE, "workload", "protocol", "threads"].map(String::from));
    candidates.extend(results.iter().flat_map(|r| r.borrow().config.identity().into_keys()));
    candidates.insert(HOST.into());

    let mut needed = Vec::new();
    let mut groups = 1;
    for candidate in candidates {
        needed.push(candidate);
        match group_by(results, |&result| place(result.borrow(), &needed)).len() {
            finer if finer > groups => groups = finer,
            _ => drop(needed.pop()),
        }
    }
    needed
}

/// Orders results along `dimensions`: numbers by size, names by the alphabet, `classic` first.
pub fn sort(results: &mut [impl Borrow<RunResult>], dimensions: &[impl AsRef<str>]) {
    let rank = |result: &RunResult, dimension: &str| {
        let value = value(result, dimension);
        let number = value.as_ref().and_then(Setting::as_number).unwrap_or(f64::NEG_INFINITY);
        let text = value.map(|value| value.to_string()).unwrap_or_default();
        // With a space for the colon, a protocol's variants follow it directly.
        (number, (!text.starts_with(BASELINE_PROTOCOL), text.replace(':', " ")))
    };
    results.sort_by(|a, b| {
        let along = |dimension: &str| {
            let a = rank(a.borrow(), dimension);
            let b = rank(b.borrow(), dimension);
            a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))
        };
        let mut orders = dimensions.iter().map(|dimension| along(dimension.as_ref()));
        orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    });
}

/// Names a result by `dimensions`: `blink, near-split, 32 threads, gpp=on`.
pub fn label(result: &RunResult, dimensions: &[impl AsRef<str>]) -> String {
    let part = |dimension: &str| match (dimension, value(result, dimension)) {
        ("threads", _) => format::plural(result.config.threads as usize, "thread"),
        ("protocol" | "workload" | MODE | HOST, Some(name)) => name.to_string(),
        (_, Some(value)) => format!("{dimension}={value}"),
        (_, None) => format!("no {dimension}"),
    };
    dimensions.iter().map(|dimension| part(dimension.as_ref())).collect::<Vec<_>>().join(", ")
}

/// The dimensions for a table or a full name: the workload, the threads and the protocol, with
/// whatever else varies after the workload.
pub fn naming(results: &[impl Borrow<RunResult>]) -> Vec<String> {
    let mut dimensions = IndexSet::from(["workload".to_owned()]);
    let others = varying(results).into_iter();
    dimensions.extend(others.filter(|name| name != "threads" && name != "protocol"));
    dimensions.extend(["threads", "protocol"].map(String::from));
    dimensions.into_iter().collect()
}

/// One result for each configuration on each machine: that of the build that was run last.
///
/// Native runs of that build are joined as repeats. A run that is there twice counts once.
pub fn latest<'a>(results: impl IntoIterator<Item = &'a RunResult>) -> Vec<RunResult> {
    let same = |result: &&RunResult| (result.config.key(), place(result, &[MODE, HOST]));
    let newest_of = |runs: Vec<&RunResult>| {
        let newest = *runs.iter().max_by_key(|run| &run.date)?;
        if newest.simulated {
            return Some(newest.clone());
        }
        let its_build = runs
            .into_iter()
            .filter(|run| (run.build(), &run.binary) == (newest.build(), &newest.binary));
        let copies = group_by(its_build, |run| (run.date.clone(), run.tps.round() as u64));
        match copies.as_slice() {
            [only] => Some(only[0].clone()),
            _ => RunResult::from_repeats(copies.iter().map(|run| run[0].clone()).collect()),
        }
    };
    group_by(results, same).into_iter().filter_map(newest_of).collect()
}
