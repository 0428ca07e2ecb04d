//! A report: one page that needs no other file, and its figures as files beside it.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use smo_results::{RunResult, provenance, select, summary, warnings};

use crate::figure::Figure;
use crate::files::{self, File, SaveError};
use crate::html;
use crate::results::{self, PlotOptions, findings};
use crate::section::Section;

/// The name of a saved report's page.
pub const PAGE: &str = "report.html";

/// A page of sections. All of its text is plain text.
#[derive(Clone, Debug)]
pub struct Report {
    pub title: String,
    /// Stands under the heading, and says how the figures were obtained.
    pub subtitle: String,
    /// From the top down. An empty one is left out.
    pub sections: Vec<Section>,
    /// Saved as files, but not shown on the page.
    pub other_figures: Vec<Figure>,
}

impl Report {
    /// The findings, plots and table of `results`, with their warnings and commands.
    pub fn of(results: &[RunResult], options: &PlotOptions) -> Self {
        let latest = select::latest(results);
        let builds = unique(latest.iter().map(RunResult::build)).join(", ");
        let days = latest.iter().filter_map(|result| result.date.get(..10));
        let mut subtitle = provenance(&latest);
        if let Some(day) = days.max() {
            subtitle += &format!(" Run on {day} with build {builds}.");
        }
        let commands = unique(latest.iter().map(|result| result.command.as_str()));
        let (plots, other_figures) = results::sections(results, options);

        let mut sections =
            vec![Section { sentences: findings(results, options), ..Section::new("Findings") }];
        sections.extend(plots);
        sections.extend([
            Section { table: Some(summary(results)), ..Section::new("All results") },
            Section { sentences: warnings(&latest), ..Section::new("Warnings") },
            Section { commands, ..Section::new("Commands") },
        ]);
        Self { title: "smo-bench report".into(), subtitle, sections, other_figures }
    }

    pub fn to_html(&self) -> String {
        html::page(&self.title, &self.subtitle, &self.sections)
    }

    /// Writes `report.html` and each figure's SVG and PNG into `dir`, and returns the page's path.
    /// It replaces only files that smo-bench made.
    pub fn save(&self, dir: &Path) -> Result<PathBuf, SaveError> {
        let shown = self.sections.iter().flat_map(|section| &section.figures);
        let figures: Vec<&Figure> = shown.chain(&self.other_figures).collect();
        let mut files: Vec<File> = figures.into_par_iter().flat_map_iter(Figure::files).collect();
        files.push((PAGE.into(), self.to_html().into()));
        files::save(dir, &files)?;
        Ok(dir.join(PAGE))
    }
}

fn unique<'a>(texts: impl Iterator<Item = &'a str>) -> Vec<String> {
    let same = select::group_by(texts.filter(|text| !text.is_empty()), |&text| text);
    same.into_iter().map(|same| same[0].to_owned()).collect()
}
