//! What `bench inspect` found in an InnoDB file, as text, as JSON and as pictures.

mod text;

use std::path::Path;

use serde_json::json;
use smo_ibd::{Directory, IndexSurvey, Lookup, Survey};
use smo_results::TreeShape;

use super::console;
use crate::error::Result;
use crate::run::interrupt;

/// The version of the JSON.
const FORMAT: u32 = 1;

/// What was asked for.
pub(crate) struct Findings {
    pub(crate) survey: Option<Survey>,
    pub(crate) directory: Option<Directory>,
    pub(crate) lookup: Option<Lookup>,
    pub(crate) warnings: Vec<String>,
}

impl Findings {
    pub(crate) fn is_sound(&self) -> bool {
        self.survey.iter().all(Survey::is_sound)
            && self.directory.iter().all(|directory| directory.checksum_ok || directory.freed)
            && self.lookup.iter().flat_map(|lookup| &lookup.path).all(|step| step.checksum_ok)
    }
}

pub(crate) fn to_text(name: &str, findings: &Findings) -> String {
    let parts = [
        findings.survey.as_ref().map(|found| text::survey(name, found)),
        findings.directory.as_ref().map(text::directory),
        findings.lookup.as_ref().map(text::lookup),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join("\n")
}

pub(crate) fn to_json(name: &str, findings: &Findings) -> serde_json::Value {
    let mut object = json!({ "format": FORMAT, "file": name });
    if let Some(survey) = &findings.survey {
        object["tree"] = tree(survey.clustered());
        for (field, value) in json!(survey).as_object().into_iter().flatten() {
            object[field] = value.clone();
        }
    }
    if let Some(directory) = &findings.directory {
        object["directory"] = json!(directory);
    }
    if let Some(lookup) = &findings.lookup {
        object["search"] = json!(lookup);
    }
    object["warnings"] = json!(findings.warnings);
    object
}

/// The `tree` object of a result. Its `key_sum` is null if keys are not decoded.
fn tree(index: &IndexSurvey) -> serde_json::Value {
    let mut tree = json!(TreeShape {
        rows: index.rows,
        height: index.height as u32,
        leaf_pages: index.pages_per_level[0],
        inner_pages: index.pages_per_level[1..].iter().sum(),
        leaf_fill: index.leaf_fill,
        key_sum: String::new(),
        leaf_fingerprint: format!("{:016x}", index.leaf_fingerprint),
    });
    tree["key_sum"] = json!(index.key_sum.map(|sum| sum.to_string()));
    tree
}

pub(crate) fn draw(file: &Path, survey: &Survey, dir: &Path) -> Result<()> {
    let table = file.file_stem().unwrap_or_default().to_string_lossy();
    for (position, index) in survey.indexes.iter().enumerate() {
        interrupt::check()?;
        let which = if position == 0 { String::new() } else { format!("index-{}-", index.id) };
        let title = format!("Leaf fill of {table}, {}", text::index_name(index));
        let name = format!("fill-{which}{table}");
        let caption = text::caption(index);
        let figure = smo_plots::leaf_fill(&name, &title, &index.fill_profile, &caption);
        console::note(format_args!("wrote {} and its PNG", figure.save(dir)?.display()));
    }
    Ok(())
}
