//! Decides what goes along the x axis, what makes a series, and what gets a chart of its own.

use smo_results::select::{self, MODE};
use smo_results::{RunResult, provenance};

use crate::style::Style;

/// More lines than this cannot be told apart, so further settings get charts of their own.
const MOST_LINES: usize = 8;
const MOST_BARS: usize = 12;

/// The results that share a chart: one workload, native or simulated.
pub(super) struct Facet<'a> {
    /// What its results have in common, such as `near-split`.
    pub(super) title: String,
    /// The numeric setting along the x axis, if one varies.
    pub(super) x: Option<String>,
    /// Each has at least one result.
    pub(super) series: Vec<Track<'a>>,
}

/// The results that differ only along the x axis, in its order.
pub(super) struct Track<'a> {
    pub(super) name: String,
    pub(super) style: Style,
    pub(super) results: Vec<&'a RunResult>,
}

impl<'a> Facet<'a> {
    /// Splits `results`, one for each configuration. `wanted_x` is used wherever it varies.
    pub(super) fn split(results: &'a [RunResult], wanted_x: Option<&str>) -> Vec<Self> {
        let mut sorted: Vec<&RunResult> = results.iter().collect();
        select::sort(&mut sorted, &[MODE, "workload"]);
        let modes_differ = select::varying(results).iter().any(|name| name == MODE);

        let mut facets = Vec::new();
        for mut group in
            select::group_by(sorted, |result| select::place(result, &[MODE, "workload"]))
        {
            let roles = Roles::assign(&group, wanted_x);
            let mut in_title = vec!["workload".to_owned()];
            in_title.extend(modes_differ.then(|| MODE.into()));
            in_title.extend(roles.charts.iter().cloned());
            if distinct(&group, &["threads"]) == 1 {
                in_title.push("threads".into());
            }
            let order: Vec<_> = roles.charts.iter().chain(&roles.series).chain(&roles.x).collect();
            select::sort(&mut group, &order);
            for chart in select::group_by(group, |result| select::place(result, &roles.charts)) {
                let title = select::label(chart[0], &in_title);
                facets.push(Self {
                    title,
                    x: roles.x.clone(),
                    series: tracks(chart, &roles, results),
                });
            }
        }
        facets
    }

    pub(super) fn results(&self) -> Vec<&'a RunResult> {
        self.series.iter().flat_map(|track| track.results.iter().copied()).collect()
    }

    pub(super) fn provenance(&self) -> String {
        provenance(&self.results())
    }

    /// Where a result lies along the x axis.
    pub(super) fn x_of(&self, result: &RunResult) -> f64 {
        self.x.as_ref().and_then(|x| number(result, x)).unwrap_or(0.0)
    }

    /// Each series that reaches the greatest x, with its result there.
    pub(super) fn at_the_top(&self) -> Vec<(&Track<'a>, &'a RunResult)> {
        let ends = self.series.iter().filter_map(|track| Some((track, *track.results.last()?)));
        let top = ends.clone().map(|(_, result)| self.x_of(result)).fold(f64::MIN, f64::max);
        ends.filter(|(_, result)| self.x_of(result) == top).collect()
    }

    /// The title with the greatest x: `near-split, 32 threads`.
    pub(super) fn title_at_the_top(&self) -> String {
        match &self.x {
            Some(x) => format!("{}, {}", self.title, select::label(self.at_the_top()[0].1, &[x])),
            None => self.title.clone(),
        }
    }
}

/// How each setting that varies is shown.
struct Roles {
    /// The one along the x axis.
    x: Option<String>,
    /// Those whose values each get a line or a bar.
    series: Vec<String>,
    /// Those whose values each get a chart.
    charts: Vec<String>,
}

impl Roles {
    fn assign(results: &[&RunResult], wanted_x: Option<&str>) -> Self {
        let is_numeric = |name: &str| results.iter().all(|result| number(result, name).is_some());
        let mut varying = select::varying(results);
        // Threads, which are listed first, should win a tie, and `max_by_key` takes the last.
        let numeric = varying.iter().rev().filter(|&name| name != "seed" && is_numeric(name));
        let x = numeric
            .max_by_key(|&name| (Some(name.as_str()) == wanted_x, distinct(results, &[name])))
            .cloned();
        varying.retain(|name| Some(name) != x.as_ref() && name != "protocol");
        varying.sort_by_key(|name| is_numeric(name));

        let most = if x.is_some() { MOST_LINES } else { MOST_BARS };
        let mut roles = Self { x, series: vec!["protocol".into()], charts: Vec::new() };
        for name in varying {
            roles.series.push(name);
            if distinct(results, &roles.series) > most {
                roles.charts.extend(roles.series.pop());
            }
        }
        roles
    }
}

/// The series of one chart. Those of one protocol share its colour and marker.
fn tracks<'a>(chart: Vec<&'a RunResult>, roles: &Roles, all: &[RunResult]) -> Vec<Track<'a>> {
    let mut tracks: Vec<Track> = Vec::new();
    for results in select::group_by(chart, |result| select::place(result, &roles.series)) {
        let protocols = all.iter().map(|result| result.config.protocol.as_str());
        let plain = Style::protocol(&results[0].config.protocol, protocols);
        let relatives = tracks.iter().filter(|track| track.style.colour == plain.colour).count();
        let name = select::label(results[0], &roles.series);
        tracks.push(Track { name, style: plain.variant(relatives), results });
    }
    tracks
}

fn number(result: &RunResult, dimension: &str) -> Option<f64> {
    select::value(result, dimension)?.as_number()
}

fn distinct(results: &[&RunResult], dimensions: &[impl AsRef<str>]) -> usize {
    select::group_by(results, |result| select::place(result, dimensions)).len()
}
