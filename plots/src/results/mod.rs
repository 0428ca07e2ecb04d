//! From results to figures and findings.

mod charts;
mod facet;
mod findings;
mod time_spent;

use std::collections::HashSet;

use facet::Facet;
use smo_results::{Metric, RunResult, provenance, select};

use crate::chart::Chart;
use crate::figure::Figure;
use crate::section::Section;

/// An overview of more charts than this would be too small to read.
const MOST_PANELS: usize = 12;

/// Choices that the results leave open.
#[derive(Clone, Debug)]
pub struct PlotOptions {
    /// What to plot against the x axis and across commits.
    pub metrics: Vec<Metric>,
    /// The numeric setting for the x axis. Without one, the setting with the most values is used.
    pub x: Option<String>,
}

impl Default for PlotOptions {
    fn default() -> Self {
        Self { metrics: Metric::HEADLINE.into(), x: None }
    }
}

/// The figures of `results`, with one chart in each.
///
/// Names begin with the kind: `tps`, `p95`, `percentiles`, `timeline`, `waiting`, `history-tps`.
pub fn figures(results: &[RunResult], options: &PlotOptions) -> Vec<Figure> {
    sections(results, options).0.into_iter().flat_map(|section| section.figures).collect()
}

/// What `results` show, in a sentence each.
pub fn findings(results: &[RunResult], options: &PlotOptions) -> Vec<String> {
    let latest = select::latest(results);
    Facet::split(&latest, options.x.as_deref()).iter().flat_map(findings::sentences).collect()
}

/// A section for each facet, and where there are several, each metric's charts in one figure.
pub(crate) fn sections(stored: &[RunResult], options: &PlotOptions) -> (Vec<Section>, Vec<Figure>) {
    let latest = select::latest(stored);
    let facets = Facet::split(&latest, options.x.as_deref());
    let mut taken = HashSet::new();
    let section = |facet: &Facet| {
        let mut section = Section::new(&facet.title);
        section.figures = facet_figures(facet, &latest, stored, options);
        for figure in section.figures.iter_mut().filter(|_| facets.len() > 1) {
            // Titles that differ only in punctuation would share a file.
            let stem = crate::files::stem(&format!("{} {}", figure.name, facet.title));
            figure.name = stem.clone();
            for copy in 2.. {
                if taken.insert(figure.name.clone()) {
                    break;
                }
                figure.name = crate::files::stem(&format!("{copy} {stem}"));
            }
        }
        section
    };
    let overview = |&metric: &Metric| Figure {
        name: metric.name(),
        panels: facets
            .iter()
            .map(|facet| (facet.title.clone(), charts::metric(facet, metric)))
            .collect(),
        caption: caption(&latest.iter().collect::<Vec<_>>(), metric),
    };
    let has_overview = (2..=MOST_PANELS).contains(&facets.len());
    let overviews = options.metrics.iter().filter(|_| has_overview).map(overview).collect();
    (facets.iter().map(section).collect(), overviews)
}

fn facet_figures(
    facet: &Facet,
    latest: &[RunResult],
    stored: &[RunResult],
    options: &PlotOptions,
) -> Vec<Figure> {
    let mut figures = Vec::new();
    for &metric in &options.metrics {
        let title = format!("{}: {}", metric.label(), facet.title);
        let caption = caption(&facet.results(), metric);
        figures.push(Figure::new(&metric.name(), &title, charts::metric(facet, metric), &caption));
    }
    let mut add = |name: &str, subject: &str, chart: Option<Chart>| {
        let title = format!("{subject}: {}", facet.title_at_the_top());
        figures.extend(chart.map(|chart| Figure::new(name, &title, chart, &facet.provenance())));
    };
    add("percentiles", "Latency by percentile", charts::percentiles(facet));
    add("timeline", "Throughput over time", charts::timeline(facet));
    add("waiting", "Where the time went", time_spent::chart(facet, latest));
    for &metric in &options.metrics {
        let name = format!("history-{}", metric.name());
        let subject = format!("{} by commit", metric.label());
        add(&name, &subject, charts::history(facet, metric, stored));
    }
    figures
}

fn caption(results: &[&RunResult], metric: Metric) -> String {
    let mut caption = provenance(results);
    if results.iter().any(|result| metric.interval(result).is_some()) {
        caption += " The median repeat, with the 95% interval of all.";
    }
    let is_crowded = |run: &&RunResult| !run.simulated && run.config.threads > run.machine.cores;
    if results.iter().any(is_crowded) {
        caption += " Some runs had more threads than cores.";
    }
    if results.iter().any(|result| result.steady == Some(false)) {
        caption += " Some runs were not steady.";
    }
    caption
}
