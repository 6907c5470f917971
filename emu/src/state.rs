//! A look at a machine of either kind.

use std::panic::RefUnwindSafe;

use crate::Machine;
use crate::image::MachineKind;

/// The registers and memory of a machine that stands between two instructions.
///
/// A *position* names one instruction and an *address* one word. Addresses wrap around.
#[derive(Clone, Copy)]
pub struct State<'a> {
    kind: MachineKind,
    machine: &'a dyn View,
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

/// The part of [`Machine`] that a [`State`] offers, in a form that needs no type parameter.
trait View: Sync + RefUnwindSafe {
    fn instructions(&self) -> u64;
    fn position(&self) -> usize;
    fn named_registers(&self) -> Vec<(&'static str, u64)>;
    fn accumulator(&self) -> (i64, f64);
    fn word(&self, address: usize) -> u64;
    fn integer(&self, address: usize) -> i64;
    fn real(&self, address: usize) -> f64;
    fn real_words(&self) -> usize;
    fn characters(&self, word: u64) -> Vec<Option<char>>;
    fn instruction(&self, position: usize) -> String;
    fn action(&self) -> Action;
    fn link(&self) -> usize;
}

/// Defines methods that call their namesakes in [`Machine`].
macro_rules! forward {
    ($(fn $name:ident($($argument:ident)?) -> $result:ty;)*) => {
        $(fn $name(&self $(, $argument: usize)?) -> $result {
            Machine::$name(self $(, $argument)?)
        })*
    };
}

impl<M: Machine + Sync + RefUnwindSafe> View for M {
    forward! {
        fn instructions() -> u64;
        fn position() -> usize;
        fn named_registers() -> Vec<(&'static str, u64)>;
        fn accumulator() -> (i64, f64);
        fn word(address) -> u64;
        fn integer(address) -> i64;
        fn real(address) -> f64;
        fn instruction(position) -> String;
        fn action() -> Action;
        fn link() -> usize;
    }

    fn real_words(&self) -> usize {
        M::REAL_WORDS
    }

    fn characters(&self, word: u64) -> Vec<Option<char>> {
        M::characters(word)
    }
}

impl<'a> State<'a> {
    pub(crate) fn new(
        kind: MachineKind,
        machine: &'a (impl Machine + Sync + RefUnwindSafe),
    ) -> Self {
        Self { kind, machine }
    }

    /// Which machine it is.
    pub fn kind(self) -> MachineKind {
        self.kind
    }

    /// How many instructions have been completed.
    #[inline]
    pub fn instructions(self) -> u64 {
        self.machine.instructions()
    }

    /// The position of the next instruction.
    #[inline]
    pub fn position(self) -> usize {
        self.machine.position()
    }

    /// The name and the bits of each register, but for the position.
    pub fn registers(self) -> Vec<(&'static str, u64)> {
        self.machine.named_registers()
    }

    /// The accumulator as numbers and as text.
    pub fn describe_accumulator(self) -> String {
        let ((name, bits), (integer, real)) = (self.registers()[0], self.machine.accumulator());
        let text: String = self
            .machine
            .characters(bits)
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
        self.machine.word(address)
    }

    /// A word as an integer of compiled code.
    pub fn integer(self, address: usize) -> i64 {
        self.machine.integer(address)
    }

    /// The real that starts at an address.
    pub fn real(self, address: usize) -> f64 {
        self.machine.real(address)
    }

    /// What each code in a word prints as.
    pub fn characters(self, address: usize) -> Vec<Option<char>> {
        self.machine.characters(self.word(address))
    }

    /// The instruction at a position, as assembly text.
    pub fn instruction(self, position: usize) -> String {
        self.machine.instruction(position)
    }

    /// What the next instruction is.
    #[inline]
    pub fn action(self) -> Action {
        self.machine.action()
    }

    /// The address in an index register, or zero if the machine has none of that number.
    pub(crate) fn index_register(self, number: u8) -> usize {
        let wanted = format!("m{number:o}");
        self.registers()
            .iter()
            .find(|(name, _)| *name == wanted)
            .map_or(0, |&(_, bits)| bits as usize)
    }

    pub(crate) fn link(self) -> usize {
        self.machine.link()
    }

    pub(crate) fn real_words(self) -> usize {
        self.machine.real_words()
    }
}

/// Spells a real to the eleven digits that both machines keep.
pub fn spell_real(value: f64) -> String {
    format!("{:?}", format!("{value:.10e}").parse().unwrap_or(value))
}
