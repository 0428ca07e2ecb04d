//! Reading the files in which Linux describes the machine.

use std::path::Path;

/// A system file's text, which is empty if there is no such file.
pub(super) fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(path).unwrap_or_default()
}

/// What follows `name` on the first line that begins with it.
pub(super) fn field<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    let after = |line: &'a str| line.strip_prefix(name)?.strip_prefix([' ', '\t', ':']);
    text.lines().find_map(after).map(|rest| rest.trim_start_matches([' ', '\t', ':']))
}

/// The number that begins a [`field`].
pub(super) fn number(text: &str, name: &str) -> Option<u64> {
    field(text, name)?.split_whitespace().next()?.parse().ok()
}
