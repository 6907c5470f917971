//! Single-step test vectors: a state, and the state that one instruction must turn it into.
//!
//! `docs/formats.md` describes the JSON Lines form.

use serde::Deserialize;

use super::{Address, Besm6, Mode, Position, Register, Trap, Word};
use crate::{Difference, Engine, Machine};

/// One case.
#[derive(Deserialize)]
pub struct Vector {
    name: String,
    initial: State,
    /// Where other emulators disagree, a vector lists their results by name.
    #[serde(rename = "final", alias = "dubna")]
    expected: State,
}

impl Vector {
    /// Reads one line of a vector file.
    pub fn parse(line: &str) -> Result<Self, impl std::error::Error + use<>> {
        serde_json::from_str::<Self>(line)
    }

    /// The name of the case.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// A machine in the initial state.
    pub fn machine(&self) -> Box<Besm6> {
        self.initial.machine()
    }

    /// Executes one instruction on an engine that holds [`Vector::machine`], and compares.
    pub fn check(&self, engine: &mut dyn Engine<Besm6>) -> Option<Difference> {
        let trap = engine.run(1).map(|trap| match trap {
            Trap::Overflow => "overflow",
            Trap::DivideByZero => "divide-by-zero",
            Trap::Illegal(_) => "illegal",
            Trap::JumpToZero => "jump-to-zero",
            Trap::Stop(_) => "stop",
            Trap::Extracode(_) => "extracode",
        });
        let mut expected = self.expected.machine();
        expected.count(self.expected.trap.is_none().into());
        Difference::between("the trap", self.expected.trap.as_deref(), trap)
            .or_else(|| expected.first_difference(engine.machine()))
    }
}

#[derive(Deserialize)]
struct State {
    pc: Octal<15>,
    right: bool,
    acc: Octal<48>,
    rmr: Octal<48>,
    rau: Octal<6>,
    /// A pop that was undone at the top of memory may have been recorded with its carry.
    m: [Octal<16>; 16],
    #[serde(rename = "mod")]
    modifier: Octal<15>,
    ram: Vec<(Octal<15>, Octal<48>)>,
    trap: Option<String>,
}

impl State {
    fn machine(&self) -> Box<Besm6> {
        let mut machine = Besm6::new();
        let registers = &mut machine.registers;
        let half = if self.right { Position::right } else { Position::left };
        registers.position = half(self.pc.address());
        registers.acc = self.acc.0;
        registers.rmr = self.rmr.0;
        registers.mode = Mode::new(self.rau.address().index());
        registers.modifier = self.modifier.address();
        for (number, value) in self.m.iter().enumerate() {
            registers.set_m(Register::new(number), value.address());
        }
        for (address, word) in &self.ram {
            machine.memory.device_write(address.address(), &[word.0]);
        }
        machine
    }
}

#[derive(Deserialize)]
#[serde(try_from = "String")]
struct Octal<const BITS: u32>(Word);

impl<const BITS: u32> Octal<BITS> {
    fn address(&self) -> Address {
        self.0.address()
    }
}

impl<const BITS: u32> TryFrom<String> for Octal<BITS> {
    type Error = String;

    fn try_from(digits: String) -> Result<Self, String> {
        super::word::parse_octal(&digits, BITS).map(|bits| Self(Word::new(bits)))
    }
}
