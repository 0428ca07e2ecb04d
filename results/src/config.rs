//! The settings of a run, as a result records them.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize, Serializer};

/// Named values, in the order in which they were inserted.
pub type Map<T> = indexmap::IndexMap<String, T>;

/// Settings that say how a run was observed or where its files went, not what was measured.
const INCIDENTAL: [&str; 7] =
    ["repeat", "percentile", "percentiles", "report_interval", "data_dir", "save_ibd", "trace"];

/// Settings that follow from others, and that no flag gives.
const DERIVED: [&str; 2] = ["file_digest", "counted_by"];

/// Every setting of a run: enough to run it again.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct RunConfig {
    /// The protocol with its options, such as `blink:allocator=off`.
    pub protocol: String,
    pub workload: String,
    pub threads: u32,
    #[serde(default)]
    pub layout: String,
    /// The seed of the workload.
    #[serde(default)]
    pub seed: u64,
    /// All other settings, each named as its flag is, with `_` for `-`.
    #[serde(flatten)]
    pub settings: Map<Setting>,
}

impl RunConfig {
    /// The core settings. Add the others with [`set`](Self::set).
    pub fn new(protocol: &str, workload: &str, threads: u32, layout: &str, seed: u64) -> Self {
        let protocol = protocol.into();
        let workload = workload.into();
        let layout = layout.into();
        Self { protocol, workload, threads, layout, seed, settings: Map::new() }
    }

    /// Records a setting beyond the core ones, unless it has its [implied](Self::implied) value.
    pub fn set(&mut self, name: &str, value: impl Into<Setting>) {
        let value = value.into();
        if Self::implied(name).as_ref() != Some(&value) {
            self.settings.insert(name.into(), value);
        }
    }

    /// The value that a setting has in a result that leaves it out. Settings are left out at these
    /// values, so that results from before they existed still pair.
    pub fn implied(name: &str) -> Option<Setting> {
        match name {
            "stash" => Some(8_u64.into()),
            "split" => Some("innodb".into()),
            "buffer_pool" => Some("off".into()),
            "search" => Some("hinted".into()),
            _ => None,
        }
    }

    /// The settings that decide what is measured, core ones first.
    pub fn identity(&self) -> Map<Setting> {
        let core: [(&str, Setting); 5] = [
            ("protocol", self.protocol.as_str().into()),
            ("workload", self.workload.as_str().into()),
            ("threads", self.threads.into()),
            ("layout", self.layout.as_str().into()),
            ("seed", self.seed.into()),
        ];
        let others = self.settings.iter().filter(|(name, _)| !INCIDENTAL.contains(&name.as_str()));
        let others = others.map(|(name, value)| (name.clone(), value.clone()));
        core.into_iter().map(|(name, value)| (name.to_owned(), value)).chain(others).collect()
    }

    /// The flags of `bench run` that measure the same thing again.
    pub fn flags(&self) -> Vec<String> {
        let given = self.identity().into_iter().filter(|(name, value)| {
            !DERIVED.contains(&name.as_str()) && !value.to_string().is_empty()
        });
        given.map(|(name, value)| format!("--{}={value}", name.replace('_', "-"))).collect()
    }

    /// Equal for two configurations exactly if they measure the same thing.
    pub fn key(&self) -> BTreeMap<String, String> {
        self.identity().into_iter().map(|(name, value)| (name, value.to_string())).collect()
    }
}

/// How `theirs` departs from `ours`: `rows is 5, not 6`.
pub(crate) fn differences(
    ours: &BTreeMap<String, String>,
    theirs: &BTreeMap<String, String>,
) -> Vec<String> {
    let names: indexmap::IndexSet<_> = ours.keys().chain(theirs.keys()).collect();
    let differ = names.into_iter().filter(|&name| ours.get(name) != theirs.get(name));
    let describe = |name: &String| {
        let [ours, theirs] = [ours, theirs].map(|key| key.get(name).map_or("unset", |v| v));
        format!("{name} is {theirs}, not {ours}")
    };
    differ.map(describe).collect()
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Setting {
    Flag(bool),
    /// A count or a size.
    Count(u64),
    /// Any other number.
    #[serde(serialize_with = "serialize_real")]
    Real(f64),
    Text(String),
    List(Vec<Setting>),
}

impl Setting {
    pub fn as_number(&self) -> Option<f64> {
        match *self {
            Self::Count(count) => Some(count as f64),
            Self::Real(real) => Some(real),
            _ => None,
        }
    }
}

/// Writes `10.0` as `10`, which is how it reads back.
fn serialize_real<S: Serializer>(real: &f64, serializer: S) -> Result<S::Ok, S::Error> {
    match whole(*real) {
        Some(whole) => serializer.serialize_u64(whole),
        None => serializer.serialize_f64(*real),
    }
}

/// The count that a number stands for exactly, if any.
pub(crate) fn whole(real: f64) -> Option<u64> {
    (real.fract() == 0.0 && (0.0..1e15).contains(&real)).then_some(real as u64)
}

/// Settings are equal when they read alike, since a spreadsheet saves `10.0` as `10`.
impl PartialEq for Setting {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Count(a), Self::Count(b)) => a == b,
            (Self::Text(a), Self::Text(b)) => a == b,
            _ => self.to_string() == other.to_string(),
        }
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flag(flag) => flag.fmt(f),
            Self::Count(count) => count.fmt(f),
            Self::Real(real) => real.fmt(f),
            Self::Text(text) => text.fmt(f),
            Self::List(items) => {
                items.iter().map(Self::to_string).collect::<Vec<_>>().join(",").fmt(f)
            }
        }
    }
}

macro_rules! setting_from {
    ($($source:ty => |$value:ident| $setting:expr),* $(,)?) => {$(
        impl From<$source> for Setting {
            fn from($value: $source) -> Self {
                $setting
            }
        }
    )*};
}

setting_from! {
    bool => |flag| Self::Flag(flag),
    u32 => |count| Self::Count(count.into()),
    u64 => |count| Self::Count(count),
    usize => |count| Self::Count(count as u64),
    f64 => |real| Self::Real(real),
    &str => |text| Self::Text(text.into()),
    String => |text| Self::Text(text),
}

impl<T: Into<Setting>> From<Vec<T>> for Setting {
    fn from(items: Vec<T>) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }
}
