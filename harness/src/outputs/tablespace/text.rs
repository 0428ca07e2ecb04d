//! What `bench inspect` prints for a person.

use std::iter::once;

use smo_ibd::{Directory, IndexKind, IndexSurvey, Lookup, Order, Outcome, Probe, Survey};
use smo_results::{Align, Table, printable};
use smo_text::format::{self, count, percent, plural, ratio};

/// The length of the histogram's longest bar.
const BAR_WIDTH: u64 = 40;
/// A longer linear search is shown by its ends.
const MOST_PROBES: usize = 6;
/// More failed pages than this are listed in JSON alone.
const MOST_PAGES: usize = 10;

fn counted(n: u64, noun: &str) -> String {
    plural(n as usize, noun)
}

fn field(name: &str, value: &str) -> String {
    format!("  {name:<10} {value}\n")
}

pub(super) fn survey(name: &str, survey: &Survey) -> String {
    let page_size = format::bytes(survey.page_size as u64);
    let mut text = format!("{name}: {} of {page_size}\n\n", counted(survey.pages.into(), "page"));
    let mut used = counted(survey.used_pages, "page");
    if survey.freed_index_pages > 0 {
        used += &format!("; {} left out", counted(survey.freed_index_pages, "freed index page"));
    }
    text += &field("in use", &used);

    let others = survey.pages_per_checksum.keys().filter(|&&other| other != survey.checksum);
    let algorithms: Vec<_> =
        once(&survey.checksum).chain(others).map(ToString::to_string).collect();
    let algorithms = algorithms.join(" and ");
    let mut checksums = match survey.checksum_failures {
        0 => format!("{algorithms}, no failures"),
        n => format!("{algorithms}, {}:", counted(n, "failure")),
    };
    for page in survey.failed_pages.iter().take(MOST_PAGES) {
        checksums += &format!(" page {page},");
    }
    if survey.checksum_failures > MOST_PAGES as u64 {
        checksums += " ...";
    }
    text += &field("checksums", checksums.trim_end_matches(','));
    text.extend(survey.faults.iter().map(|fault| field("fault", fault)));
    text.extend(survey.indexes.iter().map(index));
    text
}

pub(super) fn index_name(index: &IndexSurvey) -> String {
    let kind = match index.kind {
        IndexKind::Clustered => "clustered",
        IndexKind::Spatial => "spatial",
        IndexKind::Secondary => "secondary",
    };
    let name = (index.name.as_ref().zip(index.table.as_ref()))
        .map(|(name, table)| printable(&format!(" ({name} of {table})")));
    format!("{kind} index {}{}", index.id, name.unwrap_or_default())
}

fn index(index: &IndexSurvey) -> String {
    let root = index.root.map_or("no root".into(), |root| format!("root at page {root}"));
    let mut text = format!("\n{}, {root}\n\n", index_name(index));
    text += &field("height", &index.height.to_string());
    let level = |(level, &pages): (usize, &u64)| format!("{} at level {level}", count(pages));
    let levels: Vec<_> = index.pages_per_level.iter().enumerate().rev().map(level).collect();
    text += &field("pages", &levels.join(", "));
    let mut rows = count(index.rows);
    if index.delete_marked > 0 {
        rows += &format!(", and {} delete-marked", count(index.delete_marked));
    }
    text += &field("rows", &rows);
    if let Some((min, max)) = index.min_key.zip(index.max_key) {
        text += &field("keys", &format!("{min} to {max}"));
    }
    if index.checksum_failures > 0 {
        text += &field("checksums", &counted(index.checksum_failures, "failure"));
    }
    text += &field("leaf fill", &format!("{} on average", percent(index.leaf_fill)));
    text + &histogram(&index.fill_histogram)
}

fn histogram(leaves: &[u64; 10]) -> String {
    let most = leaves.iter().copied().fold(1, u64::max);
    let width = count(most).len();
    let line = |(tenth, &leaves): (usize, &u64)| {
        let range = format!("{}-{}%", 10 * tenth, 10 * tenth + 10);
        let bar = "#".repeat((leaves * BAR_WIDTH).div_ceil(most) as usize);
        format!("{range:>20}  {:>width$}  {bar}", count(leaves)).trim_end().to_owned() + "\n"
    };
    leaves.iter().enumerate().map(line).collect()
}

/// For the picture of an index's fill.
pub(super) fn caption(index: &IndexSurvey) -> String {
    let keys = index.min_key.zip(index.max_key).map(|(min, max)| format!(", keys {min} to {max}"));
    format!(
        "{} in {}{}. Fill is the records' bytes over a page's usable bytes: {} on average.",
        counted(index.rows, "row"),
        counted(index.pages_per_level[0], "leaf page"),
        keys.unwrap_or_default(),
        percent(index.leaf_fill)
    )
}

fn page_line(level: usize, records: usize, slots: usize, checksum_ok: bool) -> String {
    let checksum = if checksum_ok { "" } else { ", fails its checksum" };
    format!("level {level}, {}, {}{checksum}", plural(records, "record"), plural(slots, "slot"))
}

pub(super) fn directory(page: &Directory) -> String {
    let mut table =
        Table::new(["slot", "offset", "type", "owned", "key"].map(|h| (h, Align::Left)));
    for slot in &page.slots {
        table.push([
            slot.slot.to_string(),
            slot.offset.to_string(),
            slot.record_type.to_string(),
            slot.owned.to_string(),
            slot.key.map(|key| key.to_string()).unwrap_or_default(),
        ]);
    }
    let line = page_line(page.level, page.records, page.slots.len(), page.checksum_ok);
    let freed = if page.freed { "; freed, so this is what it once held" } else { "" };
    format!("page {}: index {}, {line}{freed}\n\n{table}", page.page, page.index_id)
}

pub(super) fn lookup(lookup: &Lookup) -> String {
    let outcome = match lookup.outcome {
        Outcome::Found => "found",
        Outcome::DeleteMarked => "deleted, and not yet purged",
        Outcome::Absent => "not found",
    };
    let order = match lookup.order {
        Order::Ascending => "",
        Order::Descending => " (the keys descend)",
    };
    let mut text = format!("key {}: {outcome}{order}\n", lookup.key);
    for step in &lookup.path {
        let line = page_line(step.level, step.records, step.slots, step.checksum_ok);
        text += &format!("\npage {}: {line}\n", step.page);
        let mut linear: Vec<_> = step.linear.iter().map(probe).collect();
        if linear.len() > MOST_PROBES {
            linear.splice(2..linear.len() - 2, ["...".to_owned()]);
        }
        let directory: Vec<_> = step.directory.iter().map(probe).collect();
        text += &field("linear", &format!("{:>4}: {}", step.linear.len(), linear.join(", ")));
        text += &field("directory", &format!("{:>4}: {}", directory.len(), directory.join(", ")));
    }
    let [linear, directory] = [lookup.linear_comparisons, lookup.directory_comparisons];
    text += &format!("\ncomparisons: linear {linear}, directory {directory}");
    if directory > 0 {
        text += &format!(" ({})", ratio(linear as f64 / directory as f64));
    }
    text + "\nEach record whose key is looked at counts once. The infimum and supremum do not count.\n"
}

fn probe(probe: &Probe) -> String {
    let key = probe.key.map_or("min".into(), |key| key.to_string());
    probe.slot.map_or(key.clone(), |slot| format!("{key} (slot {slot})"))
}
