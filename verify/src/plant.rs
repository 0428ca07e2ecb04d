//! Faults planted on purpose, to show that each check can fail. None is in a protocol's source.

use clap::ValueEnum;
use clap::builder::PossibleValue;
use smo_protocols::Tree;
use smo_runtime::{Fault, Runtime};

use crate::bank::Flaw;
use crate::mistaken::{Mistake, Mistaken};

/// A fault that `--plant` names.
#[derive(Clone, Copy, Debug)]
pub struct Plant {
    /// Its name.
    pub name: &'static str,
    /// What it breaks.
    pub summary: &'static str,
    /// A protocol that it is known to break.
    pub harms: &'static str,
    site: Site,
}

#[derive(Clone, Copy, Debug)]
enum Site {
    /// In the latch or the store.
    Beneath(Fault),
    /// There too, and it shows only in a power cut.
    Logged(Fault),
    /// In a wrapper round the tree.
    Above(Mistake),
    /// In the transfers that run on a table.
    Bank(Flaw),
}

const fn plant(
    name: &'static str,
    harms: &'static str,
    site: Site,
    summary: &'static str,
) -> Plant {
    Plant { name, summary, harms, site }
}

impl ValueEnum for Plant {
    fn value_variants<'a>() -> &'a [Self] {
        Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(self.name.into())
    }
}

impl Plant {
    /// Every fault.
    #[rustfmt::skip]
    pub const ALL: &[Self] = &[
        plant("blind-validation", "olc", Site::Beneath(Fault::BlindValidation),
            "an optimistic read always validates"),
        plant("eager-writer", "classic", Site::Beneath(Fault::EagerWriter),
            "a writer does not wait for the readers inside"),
        plant("lost-wake-up", "classic", Site::Beneath(Fault::LostWakeUp),
            "letting go of a latch wakes nobody"),
        plant("stale-left-link", "polar", Site::Beneath(Fault::StaleLeftLink),
            "splits and merges do not mend left links"),
        plant("early-free", "blink", Site::Beneath(Fault::EarlyFree),
            "a merged page is freed while operations may still reach it"),
        plant("leaked-page", "polar", Site::Beneath(Fault::LeakedPage),
            "a merged page is never freed"),
        plant("missing-fence", "olc-adaptive", Site::Beneath(Fault::MissingFence),
            "a put returns while its entry is still in the core's store buffer"),
        plant("forgotten-redo", "blink-olc", Site::Logged(Fault::ForgottenRedo),
            "a commit does not wait for the redo of a write that a combiner made for it"),
        plant("dirty-eviction", "polar", Site::Beneath(Fault::DirtyEviction),
            "the buffer pool evicts a changed page without writing it"),
        plant("page-before-log", "olc", Site::Logged(Fault::PageBeforeLog),
            "the buffer pool writes a page before the log has its changes"),
        plant("reused-frame", "olc", Site::Beneath(Fault::ReusedFrame),
            "a frame's version stays as it was when its page is evicted under a reader"),
        plant("ignored-pin", "classic", Site::Beneath(Fault::IgnoredPin),
            "the buffer pool evicts a page that a thread is about to latch, or is peeking at"),
        plant("skipped-scan-key", "blink", Site::Above(Mistake::SkippedScanKey),
            "a scan finds its place again by counting rows, not by key"),
        plant("stale-cache", "olc", Site::Above(Mistake::StaleCache),
            "a cache of rows is cleared before a write, and not after it"),
        plant("inverted-order", "blink", Site::Above(Mistake::InvertedOrder),
            "a scan takes the index latch while it holds a leaf"),
        plant("upward-latch", "polar", Site::Above(Mistake::UpwardLatch),
            "a scan reads the root while it holds a leaf"),
        plant("leftward-latch", "classic", Site::Above(Mistake::LeftwardLatch),
            "a scan reads its first leaf again while it holds a later one"),
        plant("kept-latch", "blink", Site::Above(Mistake::KeptLatch),
            "a scan never lets go of the index latch"),
        plant("endless-retry", "olc", Site::Above(Mistake::EndlessRetry),
            "a delete waits to see its key gone, which another thread may put back"),
        plant("lost-update", "olc", Site::Bank(Flaw::LostUpdate),
            "a transfer takes the balance from its snapshot, and not from the locked row"),
        plant("split-commit", "olc", Site::Bank(Flaw::SplitCommit),
            "a transfer commits its debit before its credit"),
    ];

    /// Whether it shows in transfers, and not in schedules on one tree.
    pub fn is_in_transfers(self) -> bool {
        self.flaw().is_some()
    }

    /// Whether it shows in power cuts, and not in schedules.
    pub fn is_in_cuts(self) -> bool {
        matches!(self.site, Site::Logged(_))
    }

    /// Whether it can be planted, and shows, on real threads.
    pub fn is_native(self) -> bool {
        use Mistake::{SkippedScanKey, StaleCache};
        matches!(self.site, Site::Above(SkippedScanKey | StaleCache))
    }

    /// What the simulation must plant.
    pub(crate) fn fault(self) -> Option<Fault> {
        match self.site {
            Site::Beneath(fault) | Site::Logged(fault) => Some(fault),
            _ => None,
        }
    }

    /// What the transfers must get wrong.
    pub(crate) fn flaw(self) -> Option<Flaw> {
        match self.site {
            Site::Bank(flaw) => Some(flaw),
            _ => None,
        }
    }

    /// The tree that workers must use in place of `tree`.
    pub(crate) fn wrap<R: Runtime>(&self, tree: Box<dyn Tree<R>>) -> Box<dyn Tree<R>> {
        match self.site {
            Site::Beneath(_) | Site::Logged(_) | Site::Bank(_) => tree,
            Site::Above(mistake) => Box::new(Mistaken::new(tree, mistake)),
        }
    }
}
