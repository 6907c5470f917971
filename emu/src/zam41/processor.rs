//! The state of the machine: registers, memory and the instruction count.

use std::{fmt, io};

use serde::{Deserialize, Serialize};

use super::interpreter::Decoder;
use super::{Address, Instruction, Memory, Opcode, Operation, Word, kw, reference};
use crate::image::{Image, MachineKind};
use crate::{Action, Difference, Machine, State, stored};

/// A ZAM-41 processor with the largest core.
#[derive(Clone)]
#[repr(C)]
pub struct Zam41 {
    /// The registers.
    pub registers: Registers,
    instructions: u64,
    /// The memory.
    pub memory: Memory,
}

/// Everything in the processor that a program can see.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[repr(C)]
pub struct Registers {
    /// The accumulator.
    pub a: Word,
    /// The multiplier, and the lower half of a double word.
    pub m: Word,
    /// The index register.
    pub b: Word,
    /// The next instruction.
    pub counter: Address,
    /// The overflow indicator.
    pub overflow: bool,
}

/// Why the processor needs the supervisor. The counter is already past the instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Trap {
    /// A stop or a transfer, with its effective address.
    Call(Operation, Address),
    /// The operation code is not in the table.
    Illegal,
}

/// Byte offsets into a [`Zam41`], for translated code.
pub mod layout {
    use std::mem::offset_of;

    use super::Zam41;

    /// A, M and B, 32 bits each.
    pub const REGISTERS: [usize; 3] = [
        offset_of!(Zam41, registers.a),
        offset_of!(Zam41, registers.m),
        offset_of!(Zam41, registers.b),
    ];
    /// The overflow indicator, one byte that is 0 or 1.
    pub const OVERFLOW: usize = offset_of!(Zam41, registers.overflow);
    /// A pointer to the words of memory, 32 bits each.
    pub const WORDS: usize = offset_of!(Zam41, memory.words);
    /// A pointer to one byte a word, not zero if a store there needs care.
    pub const WATCHED: usize = offset_of!(Zam41, memory.watched);
}

impl Zam41 {
    /// A machine with every register and word zero.
    pub fn new() -> Box<Self> {
        Box::new(Self { registers: Registers::default(), instructions: 0, memory: Memory::new() })
    }

    /// Puts the words of `image` into memory, and goes to its entry.
    pub fn load(&mut self, image: &Image) {
        for (address, word) in image.core.words() {
            self.memory.store(Address::new(address), Word::new(word as u32));
        }
        self.registers.counter = Address::new(image.entry);
    }

    /// The instruction at `address`.
    pub fn fetch(&self, address: Address) -> Instruction {
        Instruction::decode(self.memory.load(address))
    }
}

impl Machine for Zam41 {
    type Trap = Trap;
    type Predecoder = Decoder;

    const NAME: &'static str = "zam41";
    const ADDRESSES: usize = Address::COUNT;
    const POSITIONS: usize = Address::COUNT;
    const REAL_WORDS: usize = 2;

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
        self.registers.counter.index()
    }

    #[inline]
    fn address_of(position: usize) -> usize {
        position
    }

    #[inline]
    fn word(&self, address: usize) -> u64 {
        self.memory.load(Address::new(address)).bits().into()
    }

    fn integer(&self, address: usize) -> i64 {
        self.memory.load(Address::new(address)).number().into()
    }

    fn real(&self, address: usize) -> f64 {
        real([0, 1].map(|word| self.memory.load(Address::new(address).offset(word))))
    }

    fn accumulator(&self) -> (i64, f64) {
        (self.registers.a.number().into(), real([self.registers.a, self.registers.m]))
    }

    fn characters(word: u64) -> Vec<Option<char>> {
        Word::new(word as u32).characters().map(kw::glyph).into()
    }

    fn frame(&self) -> usize {
        0
    }

    fn link(&self) -> usize {
        self.memory.load(Instruction::LINK).address().index()
    }

    fn state(&self) -> State<'_> {
        State::new(MachineKind::Zam41, self)
    }

    fn named_registers(&self) -> Vec<(&'static str, u64)> {
        let Registers { a, m, b, overflow, .. } = self.registers;
        let [a, m, b] = [a, m, b].map(|word| word.bits().into());
        vec![("a", a), ("m", m), ("b", b), ("overflow", overflow.into())]
    }

    fn instruction(&self, position: usize) -> String {
        self.fetch(Address::new(position)).to_string()
    }

    #[inline]
    fn action(&self) -> Action {
        let opcode = self.fetch(self.registers.counter).opcode;
        Action {
            mnemonic: match opcode {
                Opcode::Wired(operation) => operation.mnemonic(),
                Opcode::Programmed(_) => "programmed",
                Opcode::Unassigned(_) => "illegal",
            },
            // All that is attested is a speed of more than 30,000 instructions a second.
            nanoseconds: 33_000,
            is_call: matches!(opcode, Opcode::Programmed(_) | Opcode::Wired(Operation::Ssl)),
            is_transfer: opcode == Opcode::Wired(Operation::Bcz),
        }
    }

    fn save(&self) -> Vec<u8> {
        let used = self
            .memory
            .words
            .iter()
            .rposition(|&word| word != Word::ZERO)
            .map_or(0, |last| last + 1);
        stored::encode(&(self.registers, self.instructions, &self.memory.words[..used]))
    }

    fn restore(bytes: &[u8]) -> io::Result<Box<Self>> {
        let (registers, instructions, words): (Registers, u64, Vec<Word>) = stored::decode(bytes)?;
        if words.len() > Address::COUNT || instructions >> 62 != 0 {
            return Err(stored::malformed());
        }
        let mut machine = Box::new(Self { registers, instructions, memory: Memory::new() });
        machine.memory.write(0, &words);
        Ok(machine)
    }

    fn listing(&self) -> String {
        let line = |offset| {
            let address = self.registers.counter.offset(offset);
            let (mark, word) = (if offset == 0 { '>' } else { ' ' }, self.memory.load(address));
            format!("{mark} {address:6?}  {word:?}  {}\n", self.fetch(address))
        };
        (-4..3).map(line).collect()
    }

    fn describe_registers(&self) -> String {
        let Registers { a, m, b, counter, overflow } = self.registers;
        format!("pc {counter:?}  a {a:?}  m {m:?}  b {b:?}  overflow {}\n", u8::from(overflow))
    }

    fn watch(&mut self, address: usize) {
        self.memory.watch(Address::new(address));
    }

    #[inline]
    fn take_changed_code(&mut self) -> Option<usize> {
        self.memory.take_changed()
    }

    fn first_difference(&self, other: &Self) -> Option<Difference> {
        let (ours, theirs) = (self.registers, other.registers);
        Difference::between("the instruction count", self.instructions, other.instructions)
            .or_else(|| Difference::between("pc", ours.counter, theirs.counter))
            .or_else(|| Difference::between("a", ours.a, theirs.a))
            .or_else(|| Difference::between("m", ours.m, theirs.m))
            .or_else(|| Difference::between("b", ours.b, theirs.b))
            .or_else(|| Difference::between("overflow", ours.overflow, theirs.overflow))
            .or_else(|| {
                let address = self.memory.first_difference(&other.memory)?;
                let [ours, theirs] = [self, other].map(|machine| machine.memory.load(address));
                Difference::between(format_args!("word {address:?}"), ours, theirs)
            })
    }
}

/// A sign and 38 bits of fraction, and in the second word's sign and low byte the exponent.
fn real([high, low]: [Word; 2]) -> f64 {
    let fraction = (high.magnitude() << 15 | low.magnitude() >> 8) as f64;
    let exponent = Word::from_parts(low.is_negative(), low.magnitude() & 0xFF).number();
    libm::ldexp(if high.is_negative() { -fraction } else { fraction }, exponent - 38)
}

impl fmt::Display for Trap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Call(operation, address) => write!(f, "{} {address:?}", operation.mnemonic()),
            Self::Illegal => write!(f, "illegal instruction"),
        }
    }
}
