//! Verdicts as text for people, and as JSON.

use serde_json::{Map, Value, json};
use smo_text::format::{count, number, plural};
use smo_text::name_of;
use smo_verify::{Campaign, Path, Trial, Verdict};

use super::report::line;
use crate::run::host;

/// The version of the JSON.
const FORMAT: u32 = 1;
const PATHS_IN_A_LINE: usize = 3;

/// One verdict, and a blank line.
pub(crate) fn text(verdict: &Verdict<'_>) -> String {
    let protocol = &verdict.campaign.protocol;
    let noun = noun(verdict.campaign.trial);
    let planted = verdict.campaign.plant.map(|plant| format!(" with {} planted", plant.name));
    let subject = format!("{protocol}{}", planted.unwrap_or_default());
    if let Some((seed, failure)) = &verdict.failure {
        let detail = failure.detail.replace('\n', &format!("\n{:11}", ""));
        let lines = [
            line("check", &failure.check.name()),
            line("found", &detail),
            line("replay", &replay(verdict.campaign, *seed)),
        ];
        let nth = count(verdict.trials);
        let lines = lines.concat();
        return format!("{subject}: FAILED in {noun} {nth}, with seed {seed}\n{lines}\n");
    }
    let trials = plural(verdict.trials as usize, &noun);
    let rate = number(verdict.rate());
    let (reached, missed): (Vec<_>, Vec<_>) = verdict.paths.iter().partition(|path| path.times > 0);
    let reached = reached.iter().map(|path| format!("{} in {}", label(path), count(path.trials)));
    let lines = grid("reached", reached.collect())
        + &grid("never", missed.into_iter().map(label).collect());
    format!("{subject}: passed {trials}   ({rate} a second a core)\n{lines}\n")
}

/// The command that runs the trial of this seed alone. Real threads may not repeat a failure at once,
/// so theirs goes on to later seeds.
pub(crate) fn replay(campaign: &Campaign, seed: u64) -> String {
    let Campaign { trial, protocol, layout, plant, .. } = campaign;
    let program = host::program_name();
    let mut command = format!("{program} verify --protocol {protocol} --seed {seed}");
    command += match trial {
        Trial::Schedules => " --schedules 1",
        Trial::Transfers => " --schedules 0 --transfers 1",
        Trial::Crashes => " --schedules 0 --crashes 1",
        Trial::Histories | Trial::Litmus => " --native",
    };
    command.extend(layout.map(|layout| format!(" --layout {}", name_of(&layout))));
    command.extend(plant.map(|plant| format!(" --plant {}", plant.name)));
    command
}

/// What one trial is called, with where it ran.
fn noun(trial: Trial) -> String {
    format!("{} {}", if trial.is_native() { "native" } else { "simulated" }, trial.noun())
}

fn label(path: &Path) -> String {
    path.name.replace('_', " ")
}

fn grid(label: &str, cells: Vec<String>) -> String {
    let labels = std::iter::once(label).chain(std::iter::repeat(""));
    let row = |(cells, label): (&[String], &str)| {
        let padded: Vec<_> = cells.iter().map(|cell| format!("{cell:<28}")).collect();
        line(label, padded.join(" ").trim_end())
    };
    cells.chunks(PATHS_IN_A_LINE).zip(labels).map(row).collect()
}

/// All verdicts, as one object.
pub(crate) fn json(verdicts: &[Verdict<'_>]) -> String {
    let report = json!({
        "format": FORMAT,
        "version": env!("CARGO_PKG_VERSION"),
        "simulated": verdicts.iter().all(|verdict| !verdict.campaign.trial.is_native()),
        "verified": verdicts.iter().all(|verdict| verdict.failure.is_none()),
        "verdicts": verdicts.iter().map(object).collect::<Vec<_>>(),
    });
    format!("{report:#}\n")
}

fn object(verdict: &Verdict<'_>) -> Value {
    let campaign = verdict.campaign;
    let path =
        |path: &Path| (path.name.clone(), json!({"times": path.times, "trials": path.trials}));
    let failure = verdict.failure.as_ref().map(|(seed, failure)| {
        json!({
            "seed": seed,
            "check": failure.check.name(),
            "detail": failure.detail,
            "replay": replay(campaign, *seed),
        })
    });
    json!({
        "protocol": campaign.protocol.to_string(),
        "kind": name_of(&campaign.trial),
        "seed": campaign.first_seed,
        "layout": campaign.layout.as_ref().map(name_of),
        "plant": campaign.plant.map(|plant| plant.name),
        "trials": verdict.trials,
        "trials_per_cpu_second": verdict.rate(),
        "paths": verdict.paths.iter().map(path).collect::<Map<_, _>>(),
        "failure": failure,
    })
}
