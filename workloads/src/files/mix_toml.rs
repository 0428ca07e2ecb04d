//! Workload files in TOML. `docs/workloads.md` describes the fields.

use smo_text::format::quoted;
use smo_text::{UnknownName, choose, same_name};
use toml::de::{DeTable, DeValue};

use super::field::{Field, weighted};
use crate::error::Problem;
use crate::generate::{Kind, ScanLength};
use crate::random::Distribution;
use crate::recipe::{Mix, Order, Recipe};
use crate::spec::{MAX_COUNT, MAX_SCAN_LENGTH, MAX_TAILS};

const FORMAT: u64 = 1;
const MAX_SIZE: u64 = 64 << 10;
const MIX: &str = "mix";

const OPERATIONS: [(&str, Kind); 6] = [
    ("put", Kind::Insert),
    ("get", Kind::Get),
    ("update", Kind::Update),
    ("read-modify-write", Kind::Modify),
    ("delete", Kind::Delete),
    ("scan", Kind::Scan),
];

const ORDERS: [(&str, &Order); 4] = [
    ("random", &Order::Random),
    ("ascending", &Order::Ascending),
    ("descending", &Order::Descending),
    ("many-tails", &Order::ManyTails),
];

type Setter = fn(&mut Recipe, &Field) -> Result<(), Problem>;

/// Pairs each field's name with the statement that applies it to recipe `r` from field `f`.
macro_rules! setters {
    (|$r:ident, $f:ident| $($name:literal => $apply:expr,)+) => {
        &[$(($name, |$r, $f| {
            $apply;
            Ok(())
        })),+]
    };
}

const FIELDS: &[(&str, Setter)] = setters! { |r, f|
    "rows" => r.state_rows(f.count(0..=MAX_COUNT)?),
    "events" => r.state_operations(f.count(1..=MAX_COUNT)?),
    "key-size" => r.stated.key_size = Some(f.size(4..=MAX_SIZE)?),
    "value-size" => r.stated.value_size = Some(f.size(0..=MAX_SIZE)?),
    "order" => r.order = f.choice(&ORDERS)?.clone(),
    "tails" => r.stated.tails = Some(f.count(1..=MAX_TAILS)?),
    "scan-length" => r.scan_length = ScanLength::fixed(f.count(1..=MAX_SCAN_LENGTH)? as u32),
    "rand-type" => r.stated.rand.rand_type = Some(f.variant()?),
    "rand-spec-iter" => r.stated.rand.rand_spec_iter = Some(f.count(0..=MAX_COUNT)?),
    "rand-spec-pct" => r.stated.rand.rand_spec_pct = Some(f.number(100.0)?),
    "rand-spec-res" => r.stated.rand.rand_spec_res = Some(f.number(100.0)?),
    "rand-pareto-h" => r.stated.rand.rand_pareto_h = Some(f.number(1.0)?),
    "rand-zipfian-exp" => r.stated.rand.rand_zipfian_exp = Some(f.weight()?),
    "rand-hotspot-pct" => r.stated.rand.rand_hotspot_pct = Some(f.number(100.0)?),
    "rand-hotspot-res" => r.stated.rand.rand_hotspot_res = Some(f.number(100.0)?),
};

/// Whether the text has the table that marks this format.
pub(super) fn has_mix(text: &str) -> bool {
    let mut tables = text.lines().filter_map(|line| line.trim().strip_prefix('[')?.split_once(']'));
    tables.any(|(name, _)| same_name(name, MIX))
}

pub(super) fn parse(text: &str) -> Result<Recipe, Problem> {
    let (fields, operations) = read_fields(text)?;
    let (formats, fields): (Vec<_>, Vec<_>) =
        fields.into_iter().partition(|field| same_name(&field.name, "format"));
    for field in formats {
        if field.count(1..=u64::MAX)? > FORMAT {
            return Err(field.problem(format!("this release reads format {FORMAT}; upgrade it")));
        }
    }
    let mut recipe = Recipe::mixed(Order::Random, Mix::InTurn(&[]));
    for field in &fields {
        let set = look_up(field, FIELDS, &OPERATIONS, "below")?;
        set(&mut recipe, field)?;
        Distribution::new(&recipe.stated.rand, 1)
            .map_err(|error| Problem::on_line(field.line, error))?;
    }
    // In a fixed order, so that the order of the lines does not change the operations.
    let mut weights = OPERATIONS.map(|(_, kind)| (kind, 0.0));
    for field in &operations {
        let wanted = look_up(field, &OPERATIONS, FIELDS, "above")?;
        for (_, weight) in weights.iter_mut().filter(|(kind, _)| *kind == wanted) {
            *weight = field.weight()?;
        }
    }
    recipe.mix = weighted(weights.into()).ok_or_else(|| {
        Problem::new(
            "no operation has a weight; add a line `[mix]` and below it, say, `put = 50` and \
             `get = 50` (a file of keys goes to --keys)",
        )
    })?;
    Ok(recipe)
}

/// Finds a field among those of its section. `others` belong on the other `side` of `[mix]`.
fn look_up<T: Copy, U: Copy>(
    field: &Field,
    known: &[(&str, T)],
    others: &[(&str, U)],
    side: &str,
) -> Result<T, Problem> {
    choose("field", &field.name, known).map_err(|unknown| match choose("", &field.name, others) {
        Ok(_) => field.problem(format!("this field belongs {side} the line `[mix]`")),
        Err(_) => Problem::on_line(field.line, unknown),
    })
}

/// The top-level fields and those of `[mix]`, each in file order.
fn read_fields(text: &str) -> Result<(Vec<Field>, Vec<Field>), Problem> {
    let text = &straighten(text);
    let top = DeTable::parse(text).map_err(|error| {
        let line = line_at(text, error.span().map_or(0, |span| span.start));
        let found = quoted(text.lines().nth(line as usize - 1).unwrap_or_default().trim());
        let problem = format!(
            "{found} is not TOML ({}); write `name = 0.5` or `name = \"text\"`, and start a \
             title or comment with `#`",
            error.message().trim()
        );
        Problem::on_line(line, problem)
    })?;
    let mut fields = Vec::new();
    let mut operations = Vec::new();
    for (name, value) in top.get_ref() {
        let line = line_at(text, name.span().start);
        match value.get_ref() {
            DeValue::Table(mix) if same_name(name.get_ref(), MIX) => {
                for (name, value) in mix {
                    let line = line_at(text, name.span().start);
                    add(&mut operations, line, name.get_ref(), value.get_ref())?;
                }
            }
            DeValue::Table(_) => {
                return Err(Problem::on_line(
                    line,
                    UnknownName::new("table", name.get_ref(), [MIX]),
                ));
            }
            value => add(&mut fields, line, name.get_ref(), value)?,
        }
    }
    fields.sort_by_key(|field| field.line);
    operations.sort_by_key(|field| field.line);
    Ok((fields, operations))
}

fn add(fields: &mut Vec<Field>, line: u64, name: &str, value: &DeValue) -> Result<(), Problem> {
    let refuse = |problem: &str| Problem::on_line(line, format!("{} {problem}", quoted(name)));
    let value = match value {
        DeValue::String(text) => text.trim().to_owned(),
        DeValue::Integer(number) => number.to_string(),
        DeValue::Float(number) => number.to_string(),
        _ => return Err(refuse("must be a number or a quoted text")),
    };
    if fields.len() > 2 * FIELDS.len() {
        return Err(refuse("is one of more fields than a workload has; is this the right file?"));
    }
    if fields.iter().any(|field| same_name(&field.name, name)) {
        return Err(refuse("is given twice; remove one"));
    }
    fields.push(Field { line, name: name.to_owned(), value });
    Ok(())
}

/// Undoes what word processors and web pages do to quotes and spaces.
fn straighten(text: &str) -> String {
    text.replace(['“', '”'], "\"").replace('\u{a0}', " ")
}

fn line_at(text: &str, offset: usize) -> u64 {
    text.bytes().take(offset).filter(|&byte| byte == b'\n').count() as u64 + 1
}
