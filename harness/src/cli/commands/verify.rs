//! `bench verify`: seeded trials of each protocol, on simulated cores or real ones.

use indicatif::ProgressBar;
use smo_protocols::{Choice, Protocols};
use smo_store::LayoutKind;
use smo_text::{flags, name_of, require};
use smo_verify::{Campaign, Monitor, Plant, Trial, Verdict};

use crate::cli::flags::Format;
use crate::error::{Error, Result};
use crate::outputs::{console, verdicts};
use crate::run::{host, interrupt};

/// The most trials of one kind.
const MOST_TRIALS: u64 = 1_000_000_000_000;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Protocols, with commas between [default: all, with each value of each option]
    #[arg(long, value_name = "NAME[:OPTION=VALUE…]", value_delimiter = ',')]
    protocol: Vec<String>,
    /// Random schedules for each protocol
    #[arg(long, value_name = "N", default_value = "1000")]
    #[arg(value_parser = flags::count_in::<u64>(0..=MOST_TRIALS))]
    schedules: u64,
    /// Random schedules of transfers on a table, for each protocol [default: a tenth of --schedules]
    #[arg(long, value_name = "N", value_parser = flags::count_in::<u64>(0..=MOST_TRIALS))]
    transfers: Option<u64>,
    /// Power cuts for each protocol that logs, each followed by a recovery
    #[arg(long, value_name = "N", default_value = "0")]
    #[arg(value_parser = flags::count_in::<u64>(0..=MOST_TRIALS))]
    crashes: u64,
    /// Use real threads: --schedules short runs, and a fifth as many runs of litmus patterns
    #[arg(long, conflicts_with_all = ["transfers", "crashes"])]
    native: bool,
    /// The first trial's seed; each later trial has the next
    #[arg(long, value_name = "N", default_value = "1")]
    #[arg(value_parser = flags::count_in::<u64>(0..=u64::MAX))]
    seed: u64,
    /// How records lie in a page [default: each in turn]
    #[arg(long, value_parser = flags::named::<LayoutKind>("layout"))]
    layout: Option<LayoutKind>,
    /// Plant this fault, to see it caught [default protocol: one that it harms]
    #[arg(long, value_name = "NAME", value_parser = flags::named::<Plant>("fault"))]
    plant: Option<Plant>,
    /// What is printed
    #[arg(long, default_value = "text", value_parser = Format::among(Format::TEXT_OR_JSON))]
    format: Format,
}

impl Args {
    /// Each kind of trial that was asked for, and how many of it.
    fn trials(&self) -> Vec<(Trial, u64)> {
        // A planted fault is sought where it was planted.
        let (schedules, transfers, crashes) = match self.plant {
            None => (self.schedules, self.schedules / 10, self.crashes),
            Some(plant) if plant.is_in_transfers() => (0, self.schedules, self.crashes),
            Some(plant) if plant.is_in_cuts() => (0, 0, self.schedules.max(self.crashes)),
            Some(_) => (self.schedules, 0, self.crashes),
        };
        let kinds = match self.native {
            true if self.plant.is_some() => vec![(Trial::Histories, schedules)],
            true => vec![(Trial::Histories, schedules), (Trial::Litmus, schedules.div_ceil(5))],
            false => vec![
                (Trial::Schedules, schedules),
                (Trial::Transfers, self.transfers.unwrap_or(transfers)),
                (Trial::Crashes, crashes),
            ],
        };
        kinds.into_iter().filter(|&(_, count)| count > 0).collect()
    }

    fn protocols(&self, known: &Protocols) -> Result<Vec<Choice>> {
        match self.plant {
            _ if !self.protocol.is_empty() => {
                self.protocol.iter().map(|text| Ok(known.parse(text)?)).collect()
            }
            Some(plant) => Ok(vec![known.parse(plant.harms)?]),
            None => Ok(known.variants()),
        }
    }

    /// A protocol that cannot take a kind of trial is passed over, unless it was named.
    fn campaigns(&self, known: &Protocols) -> Result<Vec<Campaign>> {
        let Self { seed: first_seed, layout, plant, .. } = *self;
        if let Some(plant) = plant.filter(|_| self.native) {
            require!(plant.is_native(), "{} needs simulated cores. Leave out --native", plant.name);
        }
        let mut campaigns = Vec::new();
        for protocol in self.protocols(known)? {
            for (trial, count) in self.trials() {
                if let Some(reason) = trial.refuses(&protocol) {
                    let flag = if self.native { "native".into() } else { name_of(&trial) };
                    require!(
                        self.protocol.is_empty(),
                        "{protocol} cannot be verified with --{flag}: {reason}. Name another protocol"
                    );
                } else {
                    let protocol = protocol.clone();
                    campaigns.push(Campaign { trial, protocol, first_seed, count, layout, plant });
                }
            }
        }
        require!(!campaigns.is_empty(), "there is nothing to verify. Give --schedules 1 or more");
        Ok(campaigns)
    }
}

pub(crate) fn execute(args: &Args, known: &Protocols) -> Result<()> {
    let campaigns = args.campaigns(known)?;
    let bar = console::progress_bar(campaigns.iter().map(|campaign| campaign.count).sum());
    if args.native && host::cores() < 2 {
        console::warn("with one core, threads never run at once, so this finds little.");
    }
    let mut verdicts = Vec::new();
    for campaign in &campaigns {
        bar.set_message(format!("{}: {}", campaign.protocol, name_of(&campaign.trial)));
        let verdict = campaign.run(&Screen(&bar));
        if args.format == Format::Text && verdict.trials > 0 {
            console::print(verdicts::text(&verdict))?;
        }
        verdicts.push(verdict);
    }
    drop(bar);

    // A failure keeps its exit code, even if the rest was cut short.
    let replay = |it: &Verdict| Some(verdicts::replay(it.campaign, it.failure.as_ref()?.0));
    let replays: Vec<_> = verdicts.iter().filter_map(replay).collect();
    if replays.is_empty() {
        interrupt::check()?;
    }
    if args.format == Format::Json {
        console::print(verdicts::json(&verdicts))?;
    }
    if !replays.is_empty() {
        let replays = replays.join("\n  ");
        return Err(Error::Failed(format!("verification failed. To replay:\n  {replays}")));
    }
    if let Some(Plant { name, harms, .. }) = args.plant {
        console::warn(format_args!(
            "no trial met the planted fault. Try more --schedules, or --protocol {harms}, which \
             {name} is known to harm."
        ));
    }
    Ok(())
}

struct Screen<'a>(&'a ProgressBar);

impl Monitor for Screen<'_> {
    fn progress(&self, trials: u64) {
        self.0.inc(trials);
    }

    fn is_interrupted(&self) -> bool {
        interrupt::requested()
    }

    fn hung(&self, campaign: &Campaign, seed: u64) {
        interrupt::abort(&Error::Failed(format!(
            "verification failed: a {} has not ended in {} s. To replay:\n  {}",
            campaign.trial.noun(),
            Campaign::PATIENCE.as_secs(),
            verdicts::replay(campaign, seed)
        )))
    }
}
