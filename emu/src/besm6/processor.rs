//! The state of the machine: registers, memory and the instruction count.

use std::{fmt, io};

use bytemuck::Zeroable;
use serde::{Deserialize, Serialize};

use super::interpreter::Decoder;
use super::{
    Address, Division, Instruction, Memory, Mode, Opcode, Operation, Position, Register, Word,
    gost, reference, timing,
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

/// Everything in the processor that a program can see.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, Zeroable)]
#[repr(C)]
pub struct Registers {
    /// The accumulator.
    pub acc: Word,
    /// The low-order register (РМР), which receives what does not fit into the accumulator.
    pub rmr: Word,
    m: [Address; 16],
    /// The next instruction.
    pub position: Position,
    /// What UTC or WTC has left to be added to the address of the next instruction.
    pub modifier: Address,
    /// The mode of the arithmetic unit.
    pub mode: Mode,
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
        self.registers.m(Register::new(0o13)).index()
    }

    fn link(&self) -> usize {
        self.registers.m(Register::new(0o15)).index()
    }

    fn state(&self) -> State<'_> {
        State::new(MachineKind::Besm6, self)
    }

    fn named_registers(&self) -> Vec<(&'static str, u64)> {
        #[rustfmt::skip]
        const NAMES: [&str; 15] = [
            "m1", "m2", "m3", "m4", "m5", "m6", "m7", "m10", "m11", "m12", "m13", "m14", "m15", "m16", "m17",
        ];
        let Registers { acc, rmr, m, modifier, mode, .. } = self.registers;
        let others = [
            ("acc", acc.bits()),
            ("rmr", rmr.bits()),
            ("rau", mode.bits().into()),
            ("mod", modifier.index() as u64),
        ];
        others
            .into_iter()
            .chain(NAMES.into_iter().zip(m[1..].iter().map(|m| m.index() as u64)))
            .collect()
    }

    fn instruction(&self, position: usize) -> String {
        self.fetch(Position::new(position)).to_string()
    }

    #[inline]
    fn action(&self) -> Action {
        let instruction = self.fetch(self.registers.position);
        Action {
            mnemonic: instruction.opcode.mnemonic(),
            nanoseconds: timing::nanoseconds(instruction),
            is_call: instruction.opcode.operation() == Operation::Vjm,
            is_transfer: instruction.opcode.code() == 0o70,
        }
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
        if words.len() != Address::COUNT
            || registers.m[0] != Address::ZERO
            || instructions >> 62 != 0
        {
            return Err(stored::malformed());
        }
        let mut machine = Self::new();
        (machine.registers, machine.instructions) = (registers, instructions);
        machine.division = division;
        machine.memory.device_write(Address::ZERO, &words);
        Ok(machine)
    }

    fn listing(&self) -> String {
        let next = self.registers.position;
        let line = |position: Position| {
            let (mark, instruction) =
                (if position == next { '>' } else { ' ' }, self.fetch(position));
            format!("{mark} {:11}  {instruction:o}  {instruction}\n", format!("{position:?}"))
        };
        (-4..3)
            .map(|offset| line(Position::new(next.index().wrapping_add_signed(offset))))
            .collect()
    }

    fn describe_registers(&self) -> String {
        let Registers { acc, rmr, m, position, modifier, mode } = &self.registers;
        format!(
            "pc {position:?}  acc {acc:?}  rmr {rmr:?}  rau {mode:?}  mod {modifier:?}\nm1-m17 {:?}\n",
            &m[1..]
        )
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
        let (a, b) = (&self.registers, &other.registers);
        Difference::between("the instruction count", self.instructions, other.instructions)
            .or_else(|| Difference::between("pc", a.position, b.position))
            .or_else(|| Difference::between("acc", a.acc, b.acc))
            .or_else(|| Difference::between("rmr", a.rmr, b.rmr))
            .or_else(|| Difference::between("rau", a.mode, b.mode))
            .or_else(|| Difference::between("mod", a.modifier, b.modifier))
            .or_else(|| {
                (0..16).find_map(|n| Difference::between(format_args!("m{n:o}"), a.m[n], b.m[n]))
            })
            .or_else(|| {
                let address = self.memory.first_difference(&other.memory)?;
                let word = |machine: &Self| {
                    machine.memory.device_load(address) | machine.memory.load(address)
                };
                Difference::between(format_args!("word {address:?}"), word(self), word(other))
            })
    }
}

impl Registers {
    /// The content of an index register.
    #[inline]
    pub fn m(&self, register: Register) -> Address {
        self.m[register.index()]
    }

    /// Sets an index register. M0 stays zero.
    #[inline]
    pub fn set_m(&mut self, register: Register, value: Address) {
        self.m[register.index()] = value;
        self.m[0] = Address::ZERO;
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
