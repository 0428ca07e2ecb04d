//! The core workload files of YCSB and its ports, with the defaults of YCSB's code for what they
//! leave out.

mod ignored;
mod names;
mod properties;
mod requests;
mod scans;
mod values;

use smo_text::format::quoted;
use smo_text::same_name;

use super::field::weighted;
use crate::error::Problem;
use crate::generate::Kind;
use crate::recipe::{Order, Recipe};
use crate::spec::MAX_COUNT;
use names::PROPORTIONS;
use properties::Properties;

/// Whether the text sets any property of YCSB's core workload.
pub(super) fn recognises(text: &str) -> bool {
    let properties = Properties::parse(text);
    names::core().any(|name| properties.peek(name).is_some())
}

/// Whether the text sets only properties of a database's binding, such as `minio.endpoint`.
pub(super) fn is_binding(text: &str) -> bool {
    let properties = Properties::parse(text);
    let is_bound = |name: &str| {
        name.split_once('.').is_some_and(|(binding, _)| {
            binding.starts_with(char::is_alphabetic) && !same_name(binding, "mix")
        })
    };
    let mut names = properties.remaining().map(|field| is_bound(&field.name)).peekable();
    !text.contains('[') && names.peek().is_some() && names.all(|is_bound| is_bound)
}

pub(super) fn parse(text: &str) -> Result<Recipe, Problem> {
    let mut file = Properties::parse(text);
    let mut warnings = file.repairs().to_vec();
    check_class(&mut file)?;
    let mut weights = Vec::new();
    for (name, kind, default) in PROPORTIONS {
        weights.push((kind, file.take(name).map_or(Ok(default), |field| field.weight())?));
    }
    let picks = Usage::by(&weights, Kind::picks_row);
    let scans = Usage::by(&weights, |kind| kind == Kind::Scan);
    let mix = weighted(weights).ok_or_else(|| Problem::new("every proportion is 0; raise one"))?;
    let orders = [("hashed", &Order::Random), ("ordered", &Order::Ascending)];
    let mut recipe = Recipe::mixed(file.choice("insertorder", &orders)?.clone(), mix);

    recipe.state_rows(file.count("recordcount", 0, 0..=MAX_COUNT)?);
    // To YCSB, 0 means no limit.
    match file.count("operationcount", 0, 0..=MAX_COUNT)? {
        0 => {}
        operations => recipe.state_operations(operations),
    }
    // The size comes first, since it tells the dialect from properties that the others take.
    recipe.stated.value_size = Some(values::size(&mut file, &mut warnings)?);
    recipe.scan_length = scans::length(&mut file, scans)?;
    requests::read(&mut file, picks, &mut recipe)?;
    warnings.extend(ignored::warnings(&file));
    Ok(Recipe { warnings, ..recipe })
}

/// go-ycsb and ycsb-rs call the class `core`.
fn check_class(file: &mut Properties) -> Result<(), Problem> {
    let Some(class) = file.take("workload") else { return Ok(()) };
    if same_name(&class.value, "core") || class.value.to_lowercase().ends_with("coreworkload") {
        return Ok(());
    }
    let name = quoted(&class.value);
    Err(class.problem(format!("only CoreWorkload, or `core`, can be run, not {name}")))
}

/// Whether the run depends on a property. Only then is a bad value a fault.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Usage {
    Used,
    Unused,
}

impl Usage {
    fn when(is_used: bool) -> Self {
        if is_used { Self::Used } else { Self::Unused }
    }

    /// Of a property that only the `users` among the operations need.
    fn by(weights: &[(Kind, f64)], users: impl Fn(Kind) -> bool) -> Self {
        Self::when(weights.iter().any(|&(kind, weight)| weight > 0.0 && users(kind)))
    }

    /// What was `read`, or `fallback` in place of a fault that does not matter.
    fn excuse<T>(self, read: Result<T, Problem>, fallback: T) -> Result<T, Problem> {
        match self {
            Self::Used => read,
            Self::Unused => Ok(read.unwrap_or(fallback)),
        }
    }
}
