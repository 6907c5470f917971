//! A look at a machine of either kind.

use crate::Machine;
use crate::besm6::Besm6;
use crate::image::MachineKind;
use crate::inspect::spell_real;
use crate::zam41::Zam41;

/// The registers and memory of a machine that stands between two instructions.
///
/// A *position* names one instruction and an *address* one word. Addresses wrap around.
#[derive(Clone, Copy)]
pub struct State<'a>(pub(crate) Either<'a>);

#[derive(Clone, Copy)]
pub(crate) enum Either<'a> {
    Besm6(&'a Besm6),
    Zam41(&'a Zam41),
}

/// What a profile needs to know of an instruction.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Action {
    /// The name of its operation.
    pub mnemonic: &'static str,
    /// An estimate of the mean time that it took on the real machine.
    pub nanoseconds: u32,
    /// Whether it calls a routine, which is to return to the next word.
    pub is_call: bool,
    /// Whether it may bring code into memory.
    pub is_transfer: bool,
}

macro_rules! on_machine {
    ($state:expr, |$machine:pat_param, $kind:ident| $body:expr) => {
        match $state.0 {
            Either::Besm6($machine) => {
                #[allow(dead_code)]
                type $kind = Besm6;
                $body
            }
            Either::Zam41($machine) => {
                #[allow(dead_code)]
                type $kind = Zam41;
                $body
            }
        }
    };
}

impl State<'_> {
    /// Which machine it is.
    pub fn kind(self) -> MachineKind {
        match self.0 {
            Either::Besm6(_) => MachineKind::Besm6,
            Either::Zam41(_) => MachineKind::Zam41,
        }
    }

    /// How many instructions have been completed.
    #[inline]
    pub fn instructions(self) -> u64 {
        on_machine!(self, |machine, M| machine.instructions())
    }

    /// The position of the next instruction.
    #[inline]
    pub fn position(self) -> usize {
        on_machine!(self, |machine, M| machine.position())
    }

    /// The name and the bits of each register, but for the position.
    pub fn registers(self) -> Vec<(&'static str, u64)> {
        on_machine!(self, |machine, M| machine.named_registers())
    }

    /// The accumulator as numbers and as text.
    pub fn describe_accumulator(self) -> String {
        let ((name, bits), (integer, real)) =
            (self.registers()[0], on_machine!(self, |machine, M| machine.accumulator()));
        let text: String = on_machine!(self, |_, M| M::characters(bits))
            .into_iter()
            .map(|glyph| glyph.filter(|glyph| !glyph.is_control()).unwrap_or('·'))
            .collect();
        format!(
            "{name} is {integer} as an integer, {} as a real and '{text}' as text",
            spell_real(real)
        )
    }

    /// The bits of a word.
    pub fn word(self, address: usize) -> u64 {
        on_machine!(self, |machine, M| machine.word(address))
    }

    /// A word as an integer of compiled code.
    pub fn integer(self, address: usize) -> i64 {
        on_machine!(self, |machine, M| machine.integer(address))
    }

    /// The real that starts at an address.
    pub fn real(self, address: usize) -> f64 {
        on_machine!(self, |machine, M| machine.real(address))
    }

    /// What each code in a word prints as.
    pub fn characters(self, address: usize) -> Vec<Option<char>> {
        on_machine!(self, |machine, M| M::characters(machine.word(address)))
    }

    /// The instruction at a position, as assembly text.
    pub fn instruction(self, position: usize) -> String {
        on_machine!(self, |machine, M| machine.instruction(position))
    }

    /// What the next instruction is.
    #[inline]
    pub fn action(self) -> Action {
        on_machine!(self, |machine, M| machine.action())
    }

    pub(crate) fn frame(self) -> usize {
        on_machine!(self, |machine, M| machine.frame())
    }

    pub(crate) fn link(self) -> usize {
        on_machine!(self, |machine, M| machine.link())
    }

    pub(crate) fn real_words(self) -> usize {
        on_machine!(self, |_, M| M::REAL_WORDS)
    }
}
