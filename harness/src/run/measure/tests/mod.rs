//! A protocol that misbehaves gets no figures.

mod wrong_answers;
mod wrong_trees;

use std::sync::Arc;

use smo_store::Arena;

use crate::error::Error;
use crate::run::config::Config;

fn failure(config: &Config) -> Error {
    super::once(config, &Arena::default(), Arc::new(())).err().expect("the run must fail")
}
