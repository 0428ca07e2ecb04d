//! What to say of a sysbench script that is no workload here.

use std::path::Path;

use smo_text::format::quoted;
use smo_text::{choose, same_name};

use crate::table::TableMix;

const NO_DATABASE: &str = "tests of anything but a B+tree";

/// Each script, and what it would need.
const LACKING: [(&str, &str); 12] = [
    ("oltp_delete", "transactions that only delete from a table"),
    ("oltp_update_index", "transactions that only update the indexed column"),
    ("bulk_insert", "inserts of many rows in one statement"),
    ("select_random_points", "selects of a list of values of `k`"),
    ("select_random_ranges", "counts over several ranges of `k`"),
    ("tpcc", "TPC-C tables"),
    ("oltp", "scripts from before sysbench 1.0"),
    ("cpu", NO_DATABASE),
    ("memory", NO_DATABASE),
    ("fileio", NO_DATABASE),
    ("threads", NO_DATABASE),
    ("mutex", NO_DATABASE),
];

/// Why `--workload name` cannot run, if it names one of sysbench's scripts or any Lua file.
pub fn sysbench_refusal(name: &str) -> Option<String> {
    let path = Path::new(name);
    let is_lua = path.extension().is_some_and(|end| end.eq_ignore_ascii_case("lua"));
    let script = if is_lua { path.file_stem()?.to_str()? } else { name };
    let ours = TableMix::ALL.map(|(_, name, _)| name);
    let ours: Vec<_> = ours.into_iter().filter(|name| name.starts_with("oltp-")).collect();
    let cause = match choose("", script, &LACKING) {
        Ok(_) if !is_lua && path.is_file() => return None,
        Ok(lack) => format!("sysbench's {} cannot run here: bench has no {lack}", quoted(script)),
        Err(_) if is_lua => "bench runs no Lua".to_owned(),
        Err(_) => return None,
    };
    Some(match ours.iter().find(|name| same_name(name, script)) {
        Some(name) => {
            format!("{cause}; for the stock script's transactions give --workload {name}")
        }
        None => format!("{cause}; of sysbench's scripts it has {}", ours.join(", ")),
    })
}
