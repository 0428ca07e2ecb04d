//! Finds the recipe that `--workload` or `--keys` names.

use std::path::Path;

use smo_text::{find_name, require, same_name};

use crate::builtin::builtins;
use crate::error::Error;
use crate::files;
use crate::recipe::Recipe;
use crate::spec::{Setting, Spec};
use crate::sysbench::sysbench_refusal;
use crate::table::TableMix;

/// The name of the workload that `--keys` makes.
const KEYS: &str = "keys";

/// The workload's name as results record it, and its recipe.
pub(crate) fn find_recipe(spec: &Spec, setting: &Setting) -> Result<(String, Recipe), Error> {
    if let Some(path) = &spec.keys {
        require!(
            spec.workload.as_deref().is_none_or(|name| same_name(name, KEYS)),
            "--keys is a workload of its own; leave out --workload"
        );
        return Ok((KEYS.to_owned(), files::read_keys(path, spec, setting)?));
    }
    require!(spec.key_column.is_none(), "--key-column needs --keys FILE");
    require!(spec.key_format.is_none(), "--key-format needs --keys FILE");
    let name = spec.workload.as_deref().unwrap_or(builtins()[0].name);
    require!(!same_name(name, KEYS), "the workload `keys` needs --keys FILE");
    require!(TableMix::named(name).is_none(), "{name} runs on a table, not on a single tree");
    if let Some(refusal) = sysbench_refusal(name) {
        return Err(Error::Setting(refusal));
    }
    let path = Path::new(name);
    require!(
        !name.contains(',') || path.exists(),
        "a run has one workload; for a list of them use `bench sweep`"
    );
    let names = builtins().iter().map(|builtin| builtin.name).chain(TableMix::ALL.map(|it| it.1));
    match find_name("workload", name, names) {
        Ok(at) => Ok((builtins()[at].name.to_owned(), (builtins()[at].recipe)())),
        Err(_) if path.exists() || name.contains(['/', '\\', '.']) => {
            Ok((name.to_owned(), files::read_workload(path)?))
        }
        Err(unknown) => Err(Error::Setting(format!("{unknown}; a TOML or YCSB file will also do"))),
    }
}
