//! Single-step test vectors: a state, and the state that one instruction must turn it into.
//!
//! `docs/formats.md` describes the JSON Lines form.

use serde::{Deserialize, Serialize};

use super::{Address, Besm6, Division, Mode, Position, Register, Trap, Word};
use crate::{Difference, Engine, Machine, Reference};

/// One case.
#[derive(Serialize, Deserialize)]
pub struct Vector {
    name: String,
    /// More than one instruction is bezam's own extension, for its reproducers.
    #[serde(default = "one")]
    steps: u32,
    /// This field is bezam's own too.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    division: Option<Division>,
    initial: State,
    /// Where other emulators disagree, a vector lists their results by name.
    #[serde(rename = "final", alias = "dubna")]
    expected: State,
}

fn one() -> u32 {
    1
}

impl Vector {
    /// What the reference interpreter does in `steps` instructions from `start`, or up to a trap.
    pub fn record(name: &str, start: &Besm6, steps: u32) -> Self {
        let initial = State::of(start, None);
        let mut machine = initial.machine();
        machine.set_division(start.division());
        let mut engine = Reference::new(machine);
        let trap = engine.run(steps.into());
        let steps = engine.machine().instructions() as u32 + u32::from(trap.is_some());
        let division = Some(start.division()).filter(|&way| way != Division::default());
        Self {
            name: name.into(),
            steps,
            division,
            initial,
            expected: State::of(engine.machine(), trap),
        }
    }

    /// One line of a vector file.
    pub fn to_line(&self) -> String {
        serde_json::to_string(self).expect("a vector is plain data") + "\n"
    }

    /// How many instructions the case executes.
    pub fn steps(&self) -> u32 {
        self.steps
    }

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
        self.machine_with(Division::default())
    }

    /// The same, with this division unless the vector names its own.
    pub fn machine_with(&self, division: Division) -> Box<Besm6> {
        let mut machine = self.initial.machine();
        machine.set_division(self.division.unwrap_or(division));
        machine
    }

    /// Executes the case on an engine that holds [`Vector::machine`], and compares.
    pub fn check(&self, engine: &mut dyn Engine<Besm6>) -> Option<Difference> {
        let trap = engine.run(self.steps.into()).map(trap_name);
        let mut expected = self.expected.machine();
        expected.count(self.steps.saturating_sub(self.expected.trap.is_some().into()).into());
        Difference::between("the trap", self.expected.trap.as_deref(), trap)
            .or_else(|| expected.first_difference(engine.machine()))
    }
}

fn trap_name(trap: Trap) -> &'static str {
    match trap {
        Trap::Overflow => "overflow",
        Trap::DivideByZero => "divide-by-zero",
        Trap::Illegal(_) => "illegal",
        Trap::JumpToZero => "jump-to-zero",
        Trap::Stop(_) => "stop",
        Trap::Extracode(_) => "extracode",
    }
}

#[derive(Serialize, Deserialize)]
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
    fn of(machine: &Besm6, trap: Option<Trap>) -> Self {
        let registers = &machine.registers;
        let words = (0..Address::COUNT)
            .map(Address::new)
            .map(|address| (address, machine.memory.device_load(address)));
        Self {
            pc: Octal(registers.position.address().into()),
            right: registers.position.is_right(),
            acc: Octal(registers.acc),
            rmr: Octal(registers.rmr),
            rau: Octal(Word::new(registers.mode.bits().into())),
            m: std::array::from_fn(|number| Octal(registers.m(Register::new(number)).into())),
            modifier: Octal(registers.modifier.into()),
            ram: words
                .filter(|&(_, word)| word != Word::ZERO)
                .map(|(address, word)| (Octal(address.into()), Octal(word)))
                .collect(),
            trap: trap.map(|trap| trap_name(trap).into()),
        }
    }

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

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
struct Octal<const BITS: u32>(Word);

impl<const BITS: u32> Octal<BITS> {
    fn address(self) -> Address {
        self.0.address()
    }
}

impl<const BITS: u32> TryFrom<String> for Octal<BITS> {
    type Error = String;

    fn try_from(digits: String) -> Result<Self, String> {
        super::word::parse_octal(&digits, BITS).map(|bits| Self(Word::new(bits)))
    }
}

impl<const BITS: u32> From<Octal<BITS>> for String {
    fn from(number: Octal<BITS>) -> Self {
        format!("{:o}", number.0.bits())
    }
}
