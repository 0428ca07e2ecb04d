//! Flags that choose the tree.

use smo_protocols::{Choice, Protocols};
use smo_store::{LayoutKind, Search, SplitRule, StoreConfig};
use smo_text::{flags, require};

use crate::error::{Error, Result};
use crate::run::settings::{Fill, TreeSettings};

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Tree")]
pub(crate) struct TreeFlags {
    /// The protocol, such as blink or blink:allocator=off; `bench list` shows all
    #[arg(long, value_name = "NAME[:OPTION=VALUE…]")]
    protocol: Option<String>,
    /// How records lie in a page
    #[arg(long, default_value = "innodb", value_parser = flags::named::<LayoutKind>("layout"))]
    layout: LayoutKind,
    /// Bytes in a page: a power of two from 4KiB to 64KiB
    #[arg(long, value_name = "BYTES", default_value = "16KiB", value_parser = flags::size)]
    page_size: usize,
    /// The most records in a page, so that few keys make a deep tree
    #[arg(long, value_name = "N", value_parser = flags::count_in::<usize>(4..=65_536))]
    record_cap: Option<usize>,
    /// How full the loaded leaves are; `random` is as random inserts leave them [default: by workload in a steady run, else 100]
    #[arg(long, value_name = "PERCENT|random", value_parser = fill)]
    fill: Option<Fill>,
    /// The same, for the pages above the leaves
    #[arg(long, value_name = "PERCENT|random", value_parser = fill)]
    inner_fill: Option<Fill>,
    /// Where a full page splits
    #[arg(long, value_name = "RULE", default_value = "innodb", value_parser = flags::named::<SplitRule>("split rule"))]
    split: SplitRule,
    /// How a page of --layout dense is searched
    #[arg(long, value_name = "HOW", default_value = "hinted", value_parser = flags::named::<Search>("search"))]
    search: Search,
    /// New leaves that a thread takes at a time. Plain classic, which allocates inside its mtr, takes one
    #[arg(long, value_name = "N", default_value_t = StoreConfig::STASH, value_parser = flags::count_in::<usize>(1..=256))]
    stash: usize,
}

fn fill(text: &str) -> Result<Fill, String> {
    if smo_text::same_name(text, Fill::RANDOM_NAME) {
        return Ok(Fill::Random);
    }
    let percent = flags::count_in::<usize>(1..=100)(text);
    percent.map(Fill::Percent).map_err(|_| "give a number from 1 to 100, or `random`".into())
}

impl TreeFlags {
    pub(super) fn protocol(&self, known: &Protocols) -> Result<Choice> {
        let Some(text) = &self.protocol else {
            let names: Vec<_> = known.iter().map(|choice| choice.info().name).collect();
            return Err(Error::Input(format!("give --protocol, one of {}", names.join(", "))));
        };
        require!(
            !text.contains(','),
            "a run has one protocol, and `:` goes between its options; to measure several, use \
             `bench sweep --protocol {}`",
            smo_results::printable(text)
        );
        Ok(known.parse(text)?)
    }

    pub(super) fn settings(&self) -> Result<TreeSettings> {
        require!(
            self.search == Search::default() || self.layout == LayoutKind::Dense,
            "--search chooses how a dense page is searched; add --layout dense, or leave it out"
        );
        let Self { layout, page_size, record_cap, fill, inner_fill, split, search, stash, .. } =
            *self;
        Ok(TreeSettings { layout, page_size, record_cap, fill, inner_fill, split, search, stash })
    }
}
