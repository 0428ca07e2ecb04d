//! Command lines written as for sysbench. Its names for flags that we share are their aliases.

mod lacking;

use std::ffi::OsString;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use smo_text::format::quoted;
use smo_text::same_name;
use smo_workloads::{TableMix, sysbench_refusal};

use crate::error::Error;

const COMMANDS: [&str; 5] = ["prepare", "prewarm", "warmup", "run", "cleanup"];

/// `words` with `-` for each `_` in a flag's name. Values stay, and so does all after `--`.
pub(super) fn hyphenated(words: impl IntoIterator<Item: Into<OsString>>) -> Vec<OsString> {
    let mut words: Vec<OsString> = words.into_iter().map(Into::into).collect();
    for word in words.iter_mut().take_while(|word| *word != "--") {
        let Some(flag) = word.to_str().filter(|text| text.starts_with("--")) else { continue };
        let (name, value) = flag.split_at(flag.find('=').unwrap_or(flag.len()));
        *word = (name.replace('_', "-") + value).into();
    }
    words
}

/// What to say in place of `error`, if it is about a word of sysbench's. clap would suggest a flag
/// that merely looks like it.
pub(super) fn explain(error: &clap::Error) -> Option<Error> {
    let context = match error.kind() {
        ErrorKind::UnknownArgument => ContextKind::InvalidArg,
        ErrorKind::InvalidSubcommand => ContextKind::InvalidSubcommand,
        _ => return None,
    };
    let ContextValue::String(word) = error.get(context)? else { return None };
    let message = match word.strip_prefix("--") {
        Some(flag) => {
            let reason = lacking::reason(flag.split('=').next()?)?;
            format!("sysbench's {} has no counterpart here: {reason}", quoted(word))
        }
        None => bare_word(word)?,
    };
    Some(Error::Input(message))
}

/// sysbench takes its script and its command without a flag.
fn bare_word(word: &str) -> Option<String> {
    if COMMANDS.iter().any(|command| same_name(command, word)) {
        let cause = "`bench run` loads its own table, measures it and drops it";
        return Some(format!("{cause}; leave out sysbench's {}", quoted(word)));
    }
    match TableMix::named(word) {
        Some(mix) => {
            Some(format!("a workload goes after a flag: `bench run --workload {}`", mix.name()))
        }
        None => sysbench_refusal(word),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_names_of_flags_are_respelt() {
        let words = ["--table_size=1_000", "--keys", "a_b", "--key_column=c_d", "--", "--e_f"];
        let due = ["--table-size=1_000", "--keys", "a_b", "--key-column=c_d", "--", "--e_f"];
        assert_eq!(hyphenated(words), due);
    }
}
