//! The name and the switch of each pass.

use std::str::FromStr;

macro_rules! passes {
    ($($pass:ident $name:literal $purpose:literal)*) => {
        /// A step of the optimiser that can be switched off.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Pass {
            $(#[doc = concat!($purpose, ".")] $pass),*
        }

        impl Pass {
            /// Every pass, in the order in which they first run.
            pub const ALL: &[Self] = &[$(Self::$pass),*];

            /// What the command line calls it.
            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }

            /// What it does, in a line.
            pub fn purpose(self) -> &'static str {
                [$($purpose),*][self as usize]
            }
        }
    };
}

passes! {
    Statics "statics" "Give fixed addresses to the variables of routines that cannot recurse"
    ByName "by-name" "Put simple parameters that are called by name in place of their uses"
    Flatten "flatten" "Take statements out of expressions, and split compound conditions"
    Constants "constants" "Propagate constants and copies, and fold what becomes constant"
    Ranges "ranges" "Remove the checks and comparisons whose outcome the ranges of values prove"
    Strength "strength" "Use cheaper multiplications and divisions where ranges allow them"
    Jumps "jumps" "Shorten chains of jumps, and drop what nothing leads to"
    DeadStores "dead-stores" "Drop stores to unnamed variables that nothing reads"
    Inline "inline" "Put the program's small routines in place of the calls in its loops"
    InlineLibrary "inline-library" "Put small routines of the run-time library in place of their calls"
    Hoist "hoist" "Compute before a loop what does not change within it"
    Versions "versions" "Check a loop's subscripts once, and then run a copy without checks"
    Rotate "rotate" "Move the test of a loop to its bottom"
    Subscripts "subscripts" "Check subscripts and pointers ahead of the statement that uses them"
    Registers "registers" "Keep a loop's most used addresses in index registers, and step them"
    Common "common" "Compute a repeated expression only once"
}

impl Pass {
    /// These passes can make a program longer.
    pub(crate) const GROWING: &[Self] = &[
        Self::ByName,
        Self::Inline,
        Self::InlineLibrary,
        Self::Hoist,
        Self::Versions,
        Self::Rotate,
        Self::Registers,
    ];
}

impl FromStr for Pass {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let found = Self::ALL.iter().copied().find(|pass| pass.name() == name);
        found.ok_or_else(|| format!("the optimiser has no pass `{name}`"))
    }
}

/// The passes that are switched on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Passes(Option<u32>);

impl Passes {
    /// This runs no pass, and makes the back ends leave out their shortcuts too.
    pub const UNOPTIMISED: Self = Self(None);
    pub const ALL: Self = Self(Some(u32::MAX));

    #[must_use]
    pub fn without(self, passes: &[Pass]) -> Self {
        Self(self.0.map(|on| passes.iter().fold(on, |on, &pass| on & !(1 << pass as u32))))
    }

    pub fn is_optimising(self) -> bool {
        self.0.is_some()
    }

    pub fn contains(self, pass: Pass) -> bool {
        self.0.is_some_and(|on| on >> pass as u32 & 1 == 1)
    }
}
