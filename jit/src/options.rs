//! The settings of the translating engine. None of them changes what a guest computes.

use std::hash::{Hash, Hasher};
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::folder::CacheFolder;

/// How much care goes into a translation.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Grade {
    /// It is made several times as fast, and counts its own work, so that it can be replaced.
    Draft,
    Final,
}

/// When and how to translate.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options {
    /// How often a place is reached before it is translated. With 0 nothing is left to the
    /// interpreter that can be translated, whether it has run before or not.
    pub threshold: u16,
    /// How many instructions are interpreted before arrivals are counted at all. A shorter job would
    /// not earn back the cost of starting the translator. With a stored cache later jobs earn it
    /// back, so there is no warm-up.
    pub warm_up: u64,
    /// Where translations are stored for later runs, and loaded from. By default nothing is.
    pub cache: Option<CacheFolder>,
    /// The supervisor is known to serve the BESM-6's elementary functions and `*75` as
    /// [`Dubna`](bezam_emu::besm6::Dubna) does, so translated code may do that itself. Otherwise the
    /// supervisor sees every extracode.
    pub standard_extracodes: bool,
    /// The most guest instructions in one region.
    pub region_size: usize,
    /// The size of the code cache in bytes. When it is full it is emptied.
    pub cache_bytes: usize,
    /// Run Cranelift's verifier.
    pub verify: bool,
    /// Test the instruction limit before every instruction. Otherwise it is tested once a loop,
    /// and the interpreter takes the last few instructions before a limit.
    pub stop_anywhere: bool,
    /// Keep a [journal](bezam_emu::Journal).
    pub keeps_journal: bool,
    /// A change to any word of a block of this many drops all the block's translations. More than 1
    /// serves only to measure what coarser watching would cost.
    pub page_words: usize,
    /// For tests: background translation uses no threads, and this seed decides how their steps fall
    /// among the guest's.
    #[doc(hidden)]
    pub schedule: Option<u64>,
    /// One bit for each [`Optimisation`] that is on.
    optimisations: u32,
}

macro_rules! optimisations {
    ($($(#[doc = $doc:literal])+ $variant:ident $name:literal,)*) => {
        /// Something that can be switched off, to bisect a difference or to measure its worth.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Optimisation {
            $($(#[doc = $doc])+ $variant,)*
        }

        impl Optimisation {
            /// All of them.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its name on the command line.
            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }

            /// What it does.
            pub fn description(self) -> &'static str {
                [$(concat!($($doc),+)),*][self as usize].trim()
            }
        }
    };
}

optimisations! {
    /// Translate on other threads, while the guest goes on.
    Background "background",
    /// Keep those threads off the guest's core.
    OwnCore "own-core",
    /// Keep the translations of overwritten code, for when the same code comes back.
    ContentCache "content-cache",
    /// Read the address of an instruction that is often patched from memory.
    PatchedOperands "patched-operands",
    /// Take a called routine and the place that it returns to into the caller's region.
    InlineCalls "inline-calls",
    /// End a new region where another starts, if that one is large or there are many.
    ShareCode "share-code",
    /// Leave cases that an instruction has never met to the interpreter, and emit no code for them.
    SideExits "side-exits",
    /// Compute the low-order register only where it can be seen.
    LazyLowOrder "lazy-low-order",
    /// Keep numbers unpacked from one operation to the next.
    Unpacked "unpacked",
    /// Add numbers that share an exponent as integers.
    IntegerSums "integer-sums",
    /// Nothing, as this was measured to be worth nothing. Its name is still accepted.
    LoopRegisters "loop-registers",
    /// Run Cranelift's optimiser.
    Cranelift "cranelift",
    /// Nothing, for the same reason.
    Forwarding "forwarding",
    /// Make a quick draft first, and translate with care only what stays hot.
    Drafts "drafts",
}

impl Optimisation {
    /// Whether switching it off makes any difference.
    pub fn has_effect(self) -> bool {
        !matches!(self, Self::LoopRegisters | Self::Forwarding)
    }
}

impl FromStr for Optimisation {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        Self::ALL
            .iter()
            .copied()
            .find(|known| known.name() == name)
            .ok_or(format!("no optimisation is called `{name}`"))
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            threshold: 1000,
            warm_up: 4_000_000,
            cache: None,
            standard_extracodes: false,
            region_size: 256,
            cache_bytes: 32 << 20,
            verify: false,
            stop_anywhere: false,
            keeps_journal: false,
            page_words: 1,
            schedule: None,
            optimisations: !0,
        }
    }
}

impl Options {
    /// Translates everything when it is first reached: slow, but it leaves no code untried.
    pub fn forced() -> Self {
        Self { threshold: 0, warm_up: 0, region_size: 48, verify: true, ..Self::default() }
            .with(Optimisation::Background, false)
    }

    /// The settings for a vector of this many instructions. A single one is translated on its own,
    /// and is completed in host code whatever its operands, unless it traps.
    #[must_use]
    pub fn for_steps(self, steps: u32) -> Self {
        let exact = Self { stop_anywhere: true, ..self }.with(Optimisation::Drafts, false);
        if steps == 1 {
            Self { region_size: 1, ..exact }.with(Optimisation::SideExits, false)
        } else {
            exact
        }
    }

    /// The same settings with one optimisation switched on or off.
    #[must_use]
    pub fn with(self, optimisation: Optimisation, is_on: bool) -> Self {
        let others = self.optimisations & !(1 << optimisation as u32);
        Self { optimisations: others | u32::from(is_on) << optimisation as u32, ..self }
    }

    /// Whether an optimisation is on.
    pub fn has(&self, optimisation: Optimisation) -> bool {
        self.optimisations >> optimisation as u32 & 1 != 0
    }

    /// The settings for one grade of translation. A draft is small and has no copies of routines,
    /// so that the interpreter need not wait long for it.
    pub(crate) fn for_grade(self, grade: Grade) -> Self {
        const DRAFT_SIZE: usize = 96;
        match grade {
            Grade::Draft => Self { region_size: self.region_size.min(DRAFT_SIZE), ..self }
                .with(Optimisation::InlineCalls, false)
                .with(Optimisation::Cranelift, false),
            Grade::Final => self,
        }
    }

    /// Feeds `hasher` with all that decides the shape and the code of a region.
    pub(crate) fn hash_switches(&self, hasher: &mut impl Hasher) {
        let Self {
            threshold, region_size, stop_anywhere, standard_extracodes, optimisations, ..
        } = self.with(Optimisation::OwnCore, true).with(Optimisation::Background, true);
        (threshold, region_size, stop_anywhere, standard_extracodes, optimisations).hash(hasher);
    }
}
