//! What `bench recover` found, as text and as JSON.

use serde_json::json;
use smo_results::printable;
use smo_store::Replay;
use smo_text::format::{bytes, count, nanos, plural};
use smo_verify::Recovered;

use super::report;
use crate::run::job::tree_shape;

/// The version of the JSON.
const FORMAT: u32 = 1;

pub(crate) fn warnings(replay: &Replay) -> Vec<String> {
    let unloaded = (!replay.was_loaded).then(|| {
        "the run ended before its loaded tree was on disk. Nothing was committed, and the tree is empty."
            .to_owned()
    });
    let gap = replay.gap.map(|(lsn, stranded)| {
        format!(
            "the log has a gap at {lsn}, in a part not known to be synced, as a power cut leaves it. \
             The {} of redo after the gap could not be replayed.",
            bytes(stranded)
        )
    });
    unloaded.into_iter().chain(gap).collect()
}

pub(crate) fn text(heading: &str, recovered: &Recovered) -> String {
    let replay = &recovered.replay;
    let mut redo = match replay.mtrs {
        0 => "nothing: the log has no mtr after the last checkpoint".to_owned(),
        mtrs => format!(
            "{} of redo in {} ({} MB/s): {}, {} applied",
            bytes(replay.log_bytes),
            nanos(replay.redo_time.as_nanos() as f64),
            count((replay.log_bytes as f64 / 1e6 / replay.redo_time.as_secs_f64()) as u64),
            plural(mtrs as usize, "mtr"),
            plural(replay.records as usize, "record")
        ),
    };
    if replay.torn_bytes > 0 {
        redo += "; dropped a last mtr that was partly written";
    }
    let finished = plural(recovered.finished_smos as usize, "unfinished SMO");
    let mended = plural((replay.restored_pages + replay.rebuilt_pages) as usize, "torn page");
    let read = count(replay.pages_read);
    let free = count(replay.free_pages);
    let lines = report::line("replayed", &redo)
        + &report::line("repaired", &format!("{finished}, {mended}"))
        + &report::line("pages", &format!("{read} read, {free} in no tree and now free"));
    let trees: String =
        recovered.trees.iter().map(|it| report::tree(true, &tree_shape(it))).collect();
    format!("{}\n\n{lines}{trees}", printable(heading))
}

pub(crate) fn json(protocol: &str, recovered: &Recovered, warnings: &[String]) -> String {
    let replay = &recovered.replay;
    let mut trees = recovered.trees.iter().map(tree_shape);
    let object = json!({
        "format": FORMAT,
        "protocol": protocol,
        "replayed": {
            "log_bytes": replay.log_bytes,
            "mtrs": replay.mtrs,
            "records": replay.records,
            "elapsed_ns": replay.redo_time.as_nanos() as u64,
            "dropped_bytes": replay.torn_bytes + replay.gap.map_or(0, |(_, stranded)| stranded),
            "pages_read": replay.pages_read,
        },
        "repaired": {
            "unfinished_smos": recovered.finished_smos,
            "restored_pages": replay.restored_pages,
            "rebuilt_pages": replay.rebuilt_pages,
            "free_pages": replay.free_pages,
        },
        "tree": trees.next(),
        "other_trees": trees.collect::<Vec<_>>(),
        "verified": true,
        "warnings": warnings,
    });
    format!("{object:#}\n")
}
