//! YCSB's core workload files, with the defaults of YCSB's code for what they leave out.

use std::ops::RangeInclusive;

use smo_text::format::quoted;
use smo_text::{nearest_name, same_name};

use super::field::weighted;
use super::properties::Properties;
use crate::error::Problem;
use crate::generate::{Kind, ScanLength};
use crate::random::{Distribution, Zipf};
use crate::recipe::{Order, Recipe, YcsbRequests};
use crate::spec::{MAX_COUNT, MAX_SCAN_LENGTH, RandType};

const PROPORTIONS: [(&str, Kind, f64); 5] = [
    ("readproportion", Kind::Get, 0.95),
    ("updateproportion", Kind::Update, 0.05),
    ("insertproportion", Kind::Insert, 0.0),
    ("scanproportion", Kind::Scan, 0.0),
    ("readmodifywriteproportion", Kind::Modify, 0.0),
];

/// The other properties that are used.
const USED: [&str; 14] = [
    "workload",
    "recordcount",
    "operationcount",
    "fieldcount",
    "fieldlength",
    "insertorder",
    "requestdistribution",
    "hotspotdatafraction",
    "hotspotopnfraction",
    "exponential.percentile",
    "exponential.frac",
    "minscanlength",
    "maxscanlength",
    "scanlengthdistribution",
];

/// Properties that are ignored, with the flag that does their job.
const FLAGS: [(&str, &str); 4] = [
    ("threadcount", "--threads"),
    ("target", "--rate"),
    ("maxexecutiontime", "--time"),
    ("hdrhistogram.percentiles", "--percentile"),
];

/// Settings that describe what happens anyway.
const IMPLIED: [(&str, &str); 4] = [
    ("readallfields", "true"),
    ("writeallfields", "true"),
    ("fieldlengthdistribution", "constant"),
    ("insertstart", "0"),
];

const MAX_LISTED_WARNINGS: usize = 40;

fn used_names() -> impl Iterator<Item = &'static str> {
    USED.into_iter().chain(PROPORTIONS.map(|(name, ..)| name))
}

/// Whether the text sets any property of YCSB's core workload.
pub(super) fn recognises(text: &str) -> bool {
    let mut properties = Properties::parse(text);
    used_names().any(|name| properties.take(name).is_some())
}

pub(super) fn parse(text: &str) -> Result<Recipe, Problem> {
    let mut file = File(Properties::parse(text));
    if let Some(class) = file.0.take("workload").filter(|f| !f.value.ends_with("CoreWorkload")) {
        let problem = format!("only CoreWorkload can be run, not {}", quoted(&class.value));
        return Err(class.problem(problem));
    }
    let mut weights = Vec::new();
    for (name, kind, default) in PROPORTIONS {
        weights.push((kind, file.0.take(name).map_or(Ok(default), |field| field.weight())?));
    }
    let mix = weighted(weights).ok_or_else(|| Problem::new("every proportion is 0; raise one"))?;
    let orders = [("hashed", &Order::Random), ("ordered", &Order::Ascending)];
    let mut recipe = Recipe::mixed(file.choice("insertorder", &orders)?.clone(), mix);

    recipe.state_rows(file.count("recordcount", 0, 0..=MAX_COUNT)?);
    // To YCSB, 0 means no limit.
    match file.count("operationcount", 0, 0..=MAX_COUNT)? {
        0 => {}
        operations => recipe.state_operations(operations),
    }
    let fields = file.count("fieldcount", 10, 1..=65_536)?;
    recipe.stated.value_size =
        Some((fields * file.count("fieldlength", 100, 1..=65_536)?) as usize);
    recipe.scan_length = file.scan_length()?;
    file.requests(&mut recipe)?;
    recipe.warnings = file.ignored();
    Ok(recipe)
}

struct File(Properties);

impl File {
    fn count(&mut self, name: &str, or: u64, range: RangeInclusive<u64>) -> Result<u64, Problem> {
        self.0.take(name).map_or(Ok(or), |field| field.count(range))
    }

    fn number(&mut self, name: &str, or: f64, max: f64) -> Result<f64, Problem> {
        self.0.take(name).map_or(Ok(or), |field| field.number(max))
    }

    /// The first choice is the default.
    fn choice<T: Copy>(&mut self, name: &str, choices: &[(&str, T)]) -> Result<T, Problem> {
        self.0.take(name).map_or(Ok(choices[0].1), |field| field.choice(choices))
    }

    fn scan_length(&mut self) -> Result<ScanLength, Problem> {
        let max = self.count("maxscanlength", 1000, 1..=MAX_SCAN_LENGTH)?;
        let min = self.count("minscanlength", 1, 1..=max)?;
        let zipfian = Distribution::Zipfian(Zipf::new(Distribution::YCSB_EXPONENT, max - min + 1));
        let choices = [("uniform", &Distribution::Uniform), ("zipfian", &zipfian)];
        let distribution = self.choice("scanlengthdistribution", &choices)?.clone();
        Ok(ScanLength { min: min as u32, max: max as u32, distribution })
    }

    fn requests(&mut self, recipe: &mut Recipe) -> Result<(), Problem> {
        let rand = &mut recipe.stated.rand;
        rand.rand_zipfian_exp = Some(Distribution::YCSB_EXPONENT);
        rand.rand_hotspot_pct = Some(100.0 * self.number("hotspotdatafraction", 0.2, 1.0)?);
        rand.rand_hotspot_res = Some(100.0 * self.number("hotspotopnfraction", 0.8, 1.0)?);
        // This percentage of the requests goes to this newest fraction of the rows.
        let percent = self.number("exponential.percentile", 95.0, 100.0)?;
        let fraction = self.number("exponential.frac", 0.857_142_857_1, 1.0)?;
        let mean_age = fraction / -libm::log1p(-percent / 100.0);
        let choices = [
            ("uniform", (Some(RandType::Uniform), None)),
            ("zipfian", (None, Some(YcsbRequests::Scrambled))),
            ("latest", (Some(RandType::Latest), None)),
            ("hotspot", (Some(RandType::Hotspot), None)),
            ("sequential", (None, Some(YcsbRequests::Sequential))),
            ("exponential", (None, Some(YcsbRequests::Exponential(mean_age)))),
        ];
        (rand.rand_type, recipe.ycsb_requests) = self.choice("requestdistribution", &choices)?;
        Ok(())
    }

    /// A warning for each property that nothing took.
    fn ignored(&self) -> Vec<String> {
        let left = self.0.remaining().iter().filter(|field| {
            let says =
                |&(name, value)| same_name(&field.name, name) && same_name(&field.value, value);
            !IMPLIED.iter().any(says)
        });
        let mut warnings: Vec<String> = left
            .take(MAX_LISTED_WARNINGS + 1)
            .map(|field| {
                let flag = smo_text::choose("", &field.name, &FLAGS).ok();
                let near = nearest_name(&field.name, used_names())
                    .filter(|near| near.len().abs_diff(field.name.len()) <= 2);
                let advice = match (flag, near) {
                    (Some(flag), _) => format!("; use {flag}"),
                    (None, Some(near)) => format!("; did you mean `{near}`?"),
                    (None, None) => String::new(),
                };
                let name = quoted(&field.name);
                format!("YCSB property {name} on line {} is ignored{advice}", field.line)
            })
            .collect();
        if let Some(last) = warnings.get_mut(MAX_LISTED_WARNINGS) {
            *last = "further YCSB properties are ignored".to_owned();
        }
        warnings
    }
}
