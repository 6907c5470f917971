//! The state of the machine in user mode: registers, memory and the instruction count.

use std::{fmt, io};

use bytemuck::Zeroable;

use super::interpreter::Decoder;
use super::{
    Address, Division, Instruction, Memory, Opcode, Position, Register, Registers, Word,
    disassembler, gost, reference, timing,
};
use crate::image::{Image, MachineKind};
use crate::{Action, Difference, Machine, State, stored};

/// A BESM-6 processor in user mode, with its memory.
#[derive(Clone, Zeroable)]
#[repr(C)]
pub struct Besm6 {
    /// The registers.
    pub registers: Registers,
    instructions: u64,
    /// The memory.
    pub memory: Memory,
    division: Division,
}

/// Why the processor needs the supervisor.
///
/// The position is already past the instruction, no modifier is pending, and an operand has not
/// been popped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Trap {
    /// A result's exponent was too large. The accumulator holds it with the exponent wrapped.
    Overflow,
    /// The divisor was zero or not normalised.
    DivideByZero,
    /// A privileged instruction.
    Illegal(Opcode),
    /// Control reached address 0. The position stays there.
    JumpToZero,
    /// A stop instruction, with its effective address.
    Stop(Address),
    /// A supervisor call. M16 holds its effective address, and the position is the next word.
    Extracode(Opcode),
}

/// Byte offsets into a [`Besm6`], for translated code.
pub mod layout {
    use std::mem::offset_of;

    use super::Besm6;

    /// The accumulator, 64 bits.
    pub const ACC: usize = offset_of!(Besm6, registers.acc);
    /// The low-order register, 64 bits.
    pub const RMR: usize = offset_of!(Besm6, registers.rmr);
    /// The index registers, 16 bits each.
    pub const M: usize = offset_of!(Besm6, registers.m);
    /// The position, 16 bits.
    pub const POSITION: usize = offset_of!(Besm6, registers.position);
    /// The pending modifier, 16 bits.
    pub const MODIFIER: usize = offset_of!(Besm6, registers.modifier);
    /// The mode, 8 bits.
    pub const MODE: usize = offset_of!(Besm6, registers.mode);
    /// The words of memory, 64 bits each. Word 0 must be left zero.
    pub const WORDS: usize = offset_of!(Besm6, memory.words);
    /// One byte a word, not zero if a store there needs care.
    pub const WATCHED: usize = offset_of!(Besm6, memory.watched);
}

impl Besm6 {
    /// A machine with every register and word zero.
    pub fn new() -> Box<Self> {
        // The host supplies zeroed pages only as the guest comes to use them.
        let mut machine: Box<Self> = bytemuck::zeroed_box();
        machine.memory.watch(Address::ZERO);
        machine
    }

    /// How the processor divides.
    #[inline]
    pub fn division(&self) -> Division {
        self.division
    }

    /// Chooses how the processor divides from now on.
    pub fn set_division(&mut self, division: Division) {
        self.division = division;
    }

    /// Puts the words of `image` into memory, and goes to its entry.
    pub fn load(&mut self, image: &Image) {
        for (address, word) in image.core.words() {
            self.memory.device_write(Address::new(address), &[Word::new(word)]);
        }
        self.registers.position = Position::left(Address::new(image.entry));
    }

    /// The instruction at `position`.
    pub fn fetch(&self, position: Position) -> Instruction {
        Instruction::at(position, self.memory.load(position.address()))
    }
}

impl Machine for Besm6 {
    type Trap = Trap;
    type Predecoder = Decoder;

    const NAME: &'static str = "besm6";
    const ADDRESSES: usize = Address::COUNT;
    const POSITIONS: usize = Position::COUNT;
    const REAL_WORDS: usize = 1;

    fn step(&mut self) -> Result<(), Trap> {
        reference::step(self)?;
        self.count(1);
        Ok(())
    }

    #[inline]
    fn instructions(&self) -> u64 {
        self.instructions
    }

    #[inline]
    fn count(&mut self, instructions: u64) {
        self.instructions += instructions;
    }

    #[inline]
    fn position(&self) -> usize {
        self.registers.position.index()
    }

    #[inline]
    fn address_of(position: usize) -> usize {
        Position::new(position).address().index()
    }

    #[inline]
    fn word(&self, address: usize) -> u64 {
        self.memory.load(Address::new(address)).bits()
    }

    fn integer(&self, address: usize) -> i64 {
        self.memory.load(Address::new(address)).mantissa()
    }

    fn real(&self, address: usize) -> f64 {
        self.memory.load(Address::new(address)).to_f64()
    }

    fn accumulator(&self) -> (i64, f64) {
        (self.registers.acc.mantissa(), self.registers.acc.to_f64())
    }

    fn characters(word: u64) -> Vec<Option<char>> {
        Word::new(word).bytes().map(gost::glyph).into()
    }

    fn frame(&self) -> usize {
        self.registers.m(Register::FRAME).index()
    }

    fn link(&self) -> usize {
        self.registers.m(Register::LINK).index()
    }

    fn state(&self) -> State<'_> {
        State::new(MachineKind::Besm6, self)
    }

    fn named_registers(&self) -> Vec<(&'static str, u64)> {
        self.registers.named()
    }

    fn instruction(&self, position: usize) -> String {
        self.fetch(Position::new(position)).to_string()
    }

    #[inline]
    fn action(&self) -> Action {
        timing::action(self.fetch(self.registers.position))
    }

    fn save(&self) -> Vec<u8> {
        let words: Vec<_> = (0..Address::COUNT)
            .map(|address| self.memory.device_load(Address::new(address)))
            .collect();
        stored::encode(&(self.registers, self.instructions, words, self.division))
    }

    fn restore(bytes: &[u8]) -> io::Result<Box<Self>> {
        // Version 1 of a snapshot ends before the division, since there was only dubna's.
        let with_dubnas = |(registers, count, words)| (registers, count, words, Division::Dubna);
        let (registers, instructions, words, division): (Registers, u64, Vec<Word>, _) =
            stored::decode(bytes).or_else(|_| stored::decode(bytes).map(with_dubnas))?;
        if words.len() != Address::COUNT || !registers.are_possible() || instructions >> 62 != 0 {
            return Err(stored::malformed());
        }
        let mut machine = Self::new();
        (machine.registers, machine.instructions) = (registers, instructions);
        machine.division = division;
        machine.memory.device_write(Address::ZERO, &words);
        Ok(machine)
    }

    fn listing(&self) -> String {
        disassembler::around(self.registers.position, |position| self.fetch(position))
    }

    fn describe_registers(&self) -> String {
        self.registers.describe()
    }

    #[inline]
    fn watch(&mut self, address: usize) {
        self.memory.watch(Address::new(address));
    }

    #[inline]
    fn touch(&mut self, address: usize) {
        self.memory.touch(Address::new(address));
    }

    #[inline]
    fn take_changed_code(&mut self) -> Option<usize> {
        self.memory.take_changed()
    }

    fn first_difference(&self, other: &Self) -> Option<Difference> {
        Difference::between("the instruction count", self.instructions, other.instructions)
            .or_else(|| self.registers.first_difference(&other.registers))
            .or_else(|| {
                let address = self.memory.first_difference(&other.memory)?;
                let word = |machine: &Self| {
                    machine.memory.device_load(address) | machine.memory.load(address)
                };
                Difference::between(format_args!("word {address:?}"), word(self), word(other))
            })
    }
}

impl fmt::Display for Trap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Overflow => write!(f, "arithmetic overflow"),
            Self::DivideByZero => write!(f, "division by zero"),
            Self::Illegal(opcode) => write!(f, "illegal instruction {:03o}", opcode.code()),
            Self::JumpToZero => write!(f, "jump to address 0"),
            Self::Stop(code) => write!(f, "stop {code:?}"),
            Self::Extracode(opcode) => write!(f, "extracode {}", opcode.mnemonic()),
        }
    }
}
