//! Names as people type them: letter case, and `-` against `_` or a space, do not matter.

use std::fmt;

use clap::ValueEnum;

use crate::format;

fn fold(name: &str) -> String {
    name.trim().to_lowercase().replace(['_', ' '], "-")
}

/// Whether two spellings are one name.
pub fn same_name(a: &str, b: &str) -> bool {
    fold(a) == fold(b)
}

/// The known name that `name` most likely stands for, if any is close.
pub fn nearest_name<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = fold(name);
    let close = |candidate: &'a str| {
        let folded = fold(candidate);
        let edits = strsim::damerau_levenshtein(&name, &folded);
        let is_typo = edits <= name.chars().count().max(folded.chars().count()).div_ceil(3);
        let is_part = name.len() >= 3 && (folded.contains(&name) || name.starts_with(&folded));
        (is_typo || is_part).then_some((edits, candidate))
    };
    known.into_iter().filter_map(close).min_by_key(|&(edits, _)| edits).map(|(_, name)| name)
}

/// The known name that is at most two slips from `name`. For names that share a long part, any of
/// which [`nearest_name`] would find close.
pub fn misspelt_name<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    nearest_name(name, known)
        .filter(|near| strsim::damerau_levenshtein(&fold(name), &fold(near)) <= 2)
}

/// The position of `name` among `known`. `kind` is what the error calls it, such as "protocol".
pub fn find_name<'a>(
    kind: &str,
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Result<usize, UnknownName> {
    let known: Vec<&str> = known.into_iter().collect();
    let position = known.iter().position(|candidate| same_name(name, candidate));
    position.ok_or_else(|| UnknownName::new(kind, name, known))
}

/// The value that `choices` pairs with `name`. See [`find_name`].
pub fn choose<T: Copy>(kind: &str, name: &str, choices: &[(&str, T)]) -> Result<T, UnknownName> {
    find_name(kind, name, choices.iter().map(|&(name, _)| name)).map(|at| choices[at].1)
}

/// A variant's name, as flags and results spell it.
pub fn name_of(variant: &impl ValueEnum) -> String {
    variant.to_possible_value().expect("no variant is skipped").get_name().into()
}

/// The one of `variants` that has this name. See [`find_name`].
pub fn find_variant<T: ValueEnum>(
    kind: &str,
    name: &str,
    variants: &[T],
) -> Result<T, UnknownName> {
    let names: Vec<String> = variants.iter().map(name_of).collect();
    find_name(kind, name, names.iter().map(String::as_str)).map(|at| variants[at].clone())
}

/// A name that matches none of the known ones. The message suggests the nearest, and lists all.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownName {
    kind: String,
    name: String,
    known: Vec<String>,
}

impl UnknownName {
    pub fn new<'a>(kind: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        // The known names may come from a user's file, as a table's columns do.
        let printable = |name: &str| name.chars().filter(|c| !c.is_control()).take(60).collect();
        let known = known.into_iter().take(100).map(printable).collect();
        Self { kind: kind.to_owned(), name: name.to_owned(), known }
    }
}

impl fmt::Display for UnknownName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "unknown {} {}", self.kind, format::quoted(&self.name))?;
        if let Some(nearest) = nearest_name(&self.name, self.known.iter().map(String::as_str)) {
            write!(f, "; did you mean `{nearest}`?")?;
        }
        match self.known.as_slice() {
            [] => write!(f, " (there are none)"),
            known => write!(f, " (choose from {})", known.join(", ")),
        }
    }
}

impl std::error::Error for UnknownName {}

#[cfg(test)]
mod tests {
    use super::*;

    const KNOWN: [&str; 4] = ["near-split", "random", "tail", "many-tails"];

    #[test]
    fn case_and_separators_do_not_matter() {
        assert_eq!(find_name("workload", " Many_Tails", KNOWN), Ok(3));
    }

    #[test]
    fn only_a_close_name_is_suggested() {
        assert_eq!(nearest_name("tial", KNOWN), Some("tail"));
        assert_eq!(nearest_name("near", KNOWN), Some("near-split"));
        assert_eq!(nearest_name("zebra", KNOWN), None);
        assert_eq!(
            find_name("workload", "randm", ["random", "tail"]).unwrap_err().to_string(),
            "unknown workload `randm`; did you mean `random`? (choose from random, tail)"
        );
    }
}
