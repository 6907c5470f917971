//! Describes each machine as a target of compilation.
//!
//! A front end reads what it needs from a [`Target`], and never asks which machine that is. A new
//! machine needs a back end, an entry here, and the device routines of each run-time library.

use bezam_emu::image::MachineKind;

use crate::assembler::{Assembly, Item};
use crate::diagnostic::Diagnostic;
use crate::source::Source;
use crate::{Compiled, Options, besm6, ir, zam41};

pub struct Target {
    pub machine: MachineKind,
    pub largest_integer: i64,
    /// In two's complement there is one more negative integer, whose magnitude does not fit.
    pub lowest_integer: i64,
    /// Whether the division that rounds down is the quicker one. If not, the back end has only the
    /// one that rounds towards zero.
    pub divides_downwards: bool,
    /// The number of bits in the fraction of a real.
    pub real_precision: u32,
    /// Every real is below two to this power.
    pub real_range: u32,
    pub real_words: usize,
    /// Tells whether a number is within the range of the reals.
    pub holds_real: fn(f64) -> bool,
    /// Whether word 0 of core always reads as zero.
    pub has_zero_word: bool,
    /// The number of words on the drums, and on whatever store continues them.
    pub external_words: usize,
    link: fn(&FrontEnd, &Options) -> Result<Compiled, Vec<Diagnostic>>,
}

/// Lowers a program, given the labels that the user's assembly libraries define.
pub type FrontEnd<'a> = dyn Fn(&[&str]) -> Result<ir::Program, Vec<Diagnostic>> + 'a;

/// Something that must be written once for each machine, such as the routines for its devices.
pub struct PerMachine<T> {
    pub besm6: T,
    pub zam41: T,
}

const TARGETS: PerMachine<Target> = PerMachine {
    besm6: Target {
        machine: MachineKind::Besm6,
        largest_integer: (1 << 40) - 1,
        lowest_integer: -(1 << 40),
        divides_downwards: true,
        real_precision: 40,
        real_range: 63,
        real_words: 1,
        holds_real: |value| bezam_emu::besm6::Word::from_f64(value).is_some(),
        has_zero_word: true,
        external_words: bezam_emu::besm6::Dubna::DRUM_WORDS,
        link: |lower, options| {
            let items = read_libraries(&options.libraries, besm6::parse_madlen)?;
            let mut program = lower(&labels(&items))?;
            let assembly = besm6::generate(&mut program, items, options.passes());
            Ok(Compiled::assemble(assembly.map_err(|error| vec![error])?)?.with_ir(program))
        },
    },
    zam41: Target {
        machine: MachineKind::Zam41,
        largest_integer: (1 << 23) - 1,
        lowest_integer: 1 - (1 << 23),
        divides_downwards: false,
        real_precision: zam41::PRECISION,
        real_range: 255,
        real_words: 2,
        holds_real: |value| zam41::encode_real(value).is_some(),
        has_zero_word: false,
        external_words: bezam_emu::zam41::System::DRUM_WORDS + bezam_emu::zam41::System::TAPE_WORDS,
        link: |lower, options| {
            let items = read_libraries(&options.libraries, zam41::parse_msas)?;
            let mut program = lower(&labels(&items))?;
            let assembly = zam41::generate(&mut program, items, options.passes());
            Ok(Compiled::assemble(assembly)?.with_ir(program))
        },
    },
};

impl Target {
    pub fn of(machine: MachineKind) -> &'static Self {
        TARGETS.on(machine)
    }

    /// Picks the version that is written for this machine.
    pub fn select<'a, T>(&self, versions: &'a PerMachine<T>) -> &'a T {
        versions.on(self.machine)
    }

    /// Runs a front end, generates code from its result, and adds the user's assembly libraries.
    pub fn compile(
        &self,
        lower: &FrontEnd,
        options: &Options,
    ) -> Result<Compiled, Vec<Diagnostic>> {
        (self.link)(lower, options)
    }
}

impl<T> PerMachine<T> {
    fn on(&self, machine: MachineKind) -> &T {
        match machine {
            MachineKind::Besm6 => &self.besm6,
            MachineKind::Zam41 => &self.zam41,
            other => unreachable!("no language lists the {other} among its machines"),
        }
    }
}

/// A library's routines go wherever there is room, and their faults are blamed on their callers.
fn read_libraries<I>(
    libraries: &[Source],
    parse: fn(&Source) -> Result<Assembly<I>, Vec<Diagnostic>>,
) -> Result<Vec<Item<I>>, Vec<Diagnostic>> {
    let mut items = Vec::new();
    for library in libraries {
        let blame = |errors: Vec<Diagnostic>| {
            errors.into_iter().map(|error| error.elsewhere("library", library)).collect::<Vec<_>>()
        };
        for (item, span) in parse(library).map_err(blame)?.items {
            match item {
                Item::Origin(_) | Item::Overlay(..) | Item::Resident(_) => {
                    return Err(blame(vec![Diagnostic::new(
                        span,
                        "a library cannot choose its own address",
                    )]));
                }
                Item::Source(_) | Item::Line(_) | Item::Start(_) | Item::Literals => {}
                other => items.push(other),
            }
        }
    }
    Ok(items)
}

fn labels<I>(items: &[Item<I>]) -> Vec<&str> {
    items
        .iter()
        .filter_map(|item| if let Item::Label(name) = item { Some(name.as_str()) } else { None })
        .collect()
}
