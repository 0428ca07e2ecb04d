//! Many runs, each from typed settings.

pub(crate) mod accuracy;
pub(crate) mod calibrate;
pub(crate) mod repeats;
pub(crate) mod reproduce;
pub(crate) mod sweep;
