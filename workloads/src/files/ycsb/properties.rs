//! Java property files: `name=value`, `name: value` or `name value`, with `#` and `!` comments.
//!
//! ycsb-rs writes the same lines as TOML, which adds only quotes and `[sections]`.

use std::ops::RangeInclusive;

use smo_text::same_name;

use super::names;
use crate::error::Problem;
use crate::files::field::Field;

/// A file's properties. Each is handed out once, so those left over are the ones ignored.
pub(super) struct Properties {
    fields: Vec<Field>,
    repairs: Vec<String>,
}

impl Properties {
    pub(super) fn parse(text: &str) -> Self {
        let mut properties = Self { fields: Vec::new(), repairs: Vec::new() };
        let mut section = None;
        let mut lines = (1..).zip(text.lines().map(str::trim));
        while let Some((line, start)) = lines.next() {
            if start.is_empty() || start.starts_with(['#', '!']) {
                continue;
            }
            if let Some((name, _)) = start.strip_prefix('[').and_then(|it| it.split_once(']')) {
                section = Some(name.trim());
                continue;
            }
            let mut entry = start.to_owned();
            while entry.ends_with('\\') {
                entry.pop();
                entry.push_str(lines.next().map_or("", |(_, rest)| rest));
            }
            properties.add(line, section, &entry);
        }
        properties
    }

    fn add(&mut self, line: u64, section: Option<&str>, entry: &str) {
        let mut field = split(line, entry);
        if let Some(section) = section.filter(|_| !is_core(&field.name)) {
            field.name = format!("{section}.{}", field.name);
        }
        let joined = cut_joined(&mut field);
        if let Some(Field { name, .. }) = joined.as_ref().filter(|_| self.repairs.is_empty()) {
            self.repairs.push(format!(
                "line {line} lacks a line break before `{name}`, and was read as two properties"
            ));
        }
        self.fields.push(field);
        self.fields.extend(joined);
    }

    /// Warnings of what was not read as it stands.
    pub(super) fn repairs(&self) -> &[String] {
        &self.repairs
    }

    /// A property's value. As in Java, the last of its lines counts.
    pub(super) fn peek(&self, name: &str) -> Option<&str> {
        let field = self.fields.iter().rfind(|field| same_name(&field.name, name));
        field.map(|field| field.value.as_str())
    }

    /// Removes a property, and returns its last line.
    pub(super) fn take(&mut self, name: &str) -> Option<Field> {
        self.fields.extract_if(.., |field| same_name(&field.name, name)).last()
    }

    pub(super) fn count(
        &mut self,
        name: &str,
        default: u64,
        range: RangeInclusive<u64>,
    ) -> Result<u64, Problem> {
        self.take(name).map_or(Ok(default), |field| field.count(range))
    }

    pub(super) fn number(&mut self, name: &str, default: f64, max: f64) -> Result<f64, Problem> {
        self.take(name).map_or(Ok(default), |field| field.number(max))
    }

    /// The first choice is the default.
    pub(super) fn choice<T: Copy>(
        &mut self,
        name: &str,
        choices: &[(&str, T)],
    ) -> Result<T, Problem> {
        self.take(name).map_or(Ok(choices[0].1), |field| field.choice(choices))
    }

    pub(super) fn remaining(&self) -> impl Iterator<Item = &Field> {
        self.fields.iter()
    }
}

fn is_core(name: &str) -> bool {
    names::core().any(|core| same_name(core, name))
}

fn split(line: u64, entry: &str) -> Field {
    let is_gap = |c: char| c.is_whitespace() || "=:".contains(c);
    let (name, value) = entry.split_once(is_gap).unwrap_or((entry, ""));
    // Java would keep a trailing comment, semicolon or quotes, and fail on the number.
    let value = value.split('#').next().unwrap_or_default();
    let bare = |text: &str| text.trim_matches(|c| is_gap(c) || ";\"'“”".contains(c)).into();
    Field { line, name: bare(name), value: bare(value) }
}

/// Cuts the second property off `maxscanlength=20recordcount=1000`, which comes of appending to a
/// file whose last line has no end.
fn cut_joined(field: &mut Field) -> Option<Field> {
    let (before, _) = field.value.split_once('=')?;
    let start = names::core().find_map(|name| before.trim_end().strip_suffix(name))?.len();
    is_core(&field.name).then(|| {
        let second = split(field.line, &field.value[start..]);
        field.value = field.value[..start].trim_end().to_owned();
        second
    })
}
