//! The table that ends a sweep: TPS, P95, the ratio to `classic`, and which protocols are level.

use std::borrow::Borrow;
use std::collections::HashMap;

use indexmap::IndexSet;
use smo_text::format;

use crate::{
    Align, BASELINE_PROTOCOL, Doubt, Metric, RunResult, Spread, Table, Warning, printable, select,
};

/// A row for each configuration, with its latest result.
pub fn summary(results: &[RunResult]) -> Table {
    let mut results = select::latest(results);
    let dimensions = select::naming(&results);
    select::sort(&mut results, &dimensions);

    let but_protocol: Vec<_> = dimensions.iter().filter(|&name| name != "protocol").collect();
    let mut rivals: HashMap<_, Vec<&RunResult>> = HashMap::new();
    for result in &results {
        rivals.entry(select::place(result, &but_protocol)).or_default().push(result);
    }

    let mark = simulated_mark(&results);
    let figures = [
        (format!("TPS{mark}"), Align::Right),
        ("range of repeats".into(), Align::Right),
        (format!("P95{mark}"), Align::Right),
        (format!("TPS / {BASELINE_PROTOCOL}"), Align::Right),
        ("95% interval of TPS".into(), Align::Right),
        ("note".into(), Align::Left),
    ];
    let mut table = Table::new(dimension_columns(&results, &dimensions).into_iter().chain(figures));
    for result in &results {
        let rivals = &rivals[&select::place(result, &but_protocol)];
        let baseline =
            rivals.iter().find(|it| it.config.protocol == BASELINE_PROTOCOL && it.tps > 0.0);
        let ratio = |&baseline: &&RunResult| match std::ptr::eq(baseline, result) {
            true => format::ratio(1.0),
            false => Metric::Tps.show_ratio(result, baseline),
        };
        let range = Metric::Tps.range(result).map(|(low, high)| [low, high]);
        let interval = Metric::Tps.interval(result).map(Spread::rounded);
        let stretch = |ends: [f64; 2]| ends.map(format::short).join(" to ");
        let figures = [
            Metric::Tps.show(result),
            range.map(stretch).unwrap_or_default(),
            Metric::P95.show(result),
            baseline.map(ratio).unwrap_or_default(),
            interval.map(stretch).unwrap_or_default(),
            note(result, rivals),
        ];
        table.push(select::place(result, &dimensions).into_iter().chain(figures));
    }
    table.without_empty_columns()
}

/// What a row's figures leave unsaid. `rivals` differ from `result` in the protocol alone.
fn note(result: &RunResult, rivals: &[&RunResult]) -> String {
    let level = rivals.iter().filter(|rival| {
        rival.config.protocol != result.config.protocol && Metric::Tps.is_level(result, rival)
    });
    let level: Vec<_> = level.map(|rival| rival.config.protocol.as_str()).collect();
    let notes = [
        (!result.verified).then(|| "not verified".to_owned()),
        (result.steady == Some(false)).then(|| "not steady".to_owned()),
        (!level.is_empty()).then(|| format!("level with {}", level.join(", "))),
    ];
    notes.into_iter().flatten().collect::<Vec<_>>().join("; ")
}

/// One example of each kind of warning that `results` carry, with the runs that it is about.
pub fn warnings(results: &[RunResult]) -> Vec<String> {
    let dimensions = select::naming(results);
    let all = results.iter().flat_map(|result| result.typed_warnings().map(move |it| (it, result)));
    // Where the kind is not known, warnings are alike if they differ in their digits alone.
    let kind = |Warning { doubt, text }: &Warning| {
        (*doubt, (*doubt == Doubt::Other).then(|| text.replace(char::is_numeric, "")))
    };
    let sentence = |same: Vec<(Warning, &RunResult)>| {
        let (Warning { text, .. }, result) = &same[0];
        let name = select::label(result, &dimensions);
        printable(&match same.len() - 1 {
            0 => format!("{name}: {text}"),
            more => format!("{name} (and {} like it): {text}", format::plural(more, "run")),
        })
    };
    select::group_by(all, |(warning, _)| kind(warning)).into_iter().map(sentence).collect()
}

/// Says how figures were obtained: `Simulated: epyc-64, 64 cores.`
pub fn provenance(results: &[impl Borrow<RunResult>]) -> String {
    let sentence = |results: Vec<&RunResult>| {
        let machines = select::group_by(results.iter(), |result| &result.machine.name);
        let machines: Vec<String> = machines.iter().map(|on_it| machine(on_it)).collect();
        let how = if results[0].simulated { "Simulated" } else { "Native" };
        format!("{how}: {}.", machines.join("; "))
    };
    let modes = select::group_by(results.iter().map(Borrow::borrow), |result| result.simulated);
    printable(&modes.into_iter().map(sentence).collect::<Vec<_>>().join(" "))
}

fn machine(results: &[&&RunResult]) -> String {
    let name = match results[0].machine.name.as_str() {
        "" => "an unnamed machine",
        name => name,
    };
    let mut cores: IndexSet<u32> = results.iter().map(|result| result.machine.cores).collect();
    cores.sort();
    match (cores[0], cores[cores.len() - 1]) {
        (_, 0) => name.into(),
        (least, most) if least < most => format!("{name}, {least} to {most} cores"),
        (_, cores) => format!("{name}, {}", format::plural(cores as usize, "core")),
    }
}

/// For the heading of a column of figures. Where only some are simulated, a `mode` column tells.
pub(crate) fn simulated_mark(results: &[impl Borrow<RunResult>]) -> &'static str {
    if results.iter().all(|result| result.borrow().simulated) { " (simulated)" } else { "" }
}

pub(crate) fn dimension_columns(
    results: &[impl Borrow<RunResult>],
    dimensions: &[String],
) -> Vec<(String, Align)> {
    let align = |dimension: &str| {
        let mut values = results.iter().filter_map(|r| select::value(r.borrow(), dimension));
        if values.all(|value| value.as_number().is_some()) { Align::Right } else { Align::Left }
    };
    dimensions.iter().map(|dimension| (dimension.clone(), align(dimension))).collect()
}
