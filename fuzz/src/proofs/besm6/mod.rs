//! The BESM-6 as a subject of proofs.

mod alu;
pub mod division;
mod forms;
mod model;

use bezam_emu::besm6::vector::Vector;
use bezam_emu::besm6::{Address, Besm6, Mode, Opcode, Position, Register, Trap, Word, layout};
use bezam_jit::inspect;

use super::logic::Term;
use super::state::{Array, Home, State};
use super::subject::{Ending, Form, Subject};

const ACC: Array = Array::register("acc", 48, Home::Inline { offset: layout::ACC, size: 8 });
const RMR: Array = Array::register("rmr", 48, Home::Inline { offset: layout::RMR, size: 8 });
const MODE: Array = Array::register("rau", 6, Home::Inline { offset: layout::MODE, size: 1 });
const MODIFIER: Array =
    Array::register("mod", 15, Home::Inline { offset: layout::MODIFIER, size: 2 });
const POSITION: Array = Array::register("pc", 16, Home::Hidden);
const M: Array = Array {
    name: "an index register",
    bits: 15,
    length: 16,
    home: Home::Inline { offset: layout::M, size: 2 },
};
const WORDS: Array = Array {
    name: "memory",
    bits: 48,
    length: Address::COUNT,
    home: Home::Inline { offset: layout::WORDS, size: 8 },
};
const WATCHED: Array = Array {
    name: "a watch flag",
    bits: 1,
    length: Address::COUNT,
    home: Home::Inline { offset: layout::WATCHED, size: 1 },
};

impl Subject for Besm6 {
    const ARRAYS: &[Array] = &[ACC, RMR, MODE, MODIFIER, POSITION, M, WORDS, WATCHED];
    const POSITION: Array = POSITION;
    const WORDS: Array = WORDS;
    const WATCHED: Array = WATCHED;
    const MODIFIER: Option<Array> = Some(MODIFIER);

    fn blank() -> Box<Self> {
        Self::new()
    }

    fn peek(&self, array: Array, index: usize) -> u64 {
        let registers = &self.registers;
        match array {
            ACC => registers.acc.bits(),
            RMR => registers.rmr.bits(),
            MODE => registers.mode.bits().into(),
            MODIFIER => registers.modifier.index() as u64,
            POSITION => registers.position.index() as u64,
            M => registers.m(Register::new(index)).index() as u64,
            WORDS => self.memory.load(Address::new(index)).bits(),
            _ => unreachable!("no instruction reads a watch flag"),
        }
    }

    fn poke(&mut self, array: Array, index: usize, value: u64) {
        let (registers, word) = (&mut self.registers, Word::new(value));
        match array {
            ACC => registers.acc = word,
            RMR => registers.rmr = word,
            MODE => registers.mode = Mode::new(value as usize),
            MODIFIER => registers.modifier = word.address(),
            POSITION => registers.position = Position::new(value as usize),
            M => registers.set_m(Register::new(index), word.address()),
            WORDS => _ = self.memory.store(Address::new(index), word),
            _ => {}
        }
    }

    fn model(&self, state: &mut State, position: usize, is_patched: bool) -> Option<Term> {
        let here = Some(Position::new(position)).filter(|here| here.address() != Address::ZERO)?;
        model::step(state, self.fetch(here), here, is_patched)
    }

    fn ending(trap: Trap) -> Option<Ending> {
        (trap == Trap::Overflow).then_some(Ending::Overflow)
    }

    /// The host's functions are taken to do what the reference does.
    fn call_host(function: usize, arguments: &[Term], state: &mut State) -> Option<Term> {
        let result = match (function, arguments) {
            (inspect::EVALUATE, &[operation, mode, acc, x, rmr]) => {
                let mut operations = Opcode::all().map(Opcode::operation);
                let operation =
                    operations.find(|&known| operation.bits() == Some(known as u128))?;
                let [acc, x, rmr] = [acc, x, rmr].map(|word| word.low(48));
                let outcome = alu::evaluate(operation, acc, x, rmr, mode.low(6))?;
                state.set(RMR, outcome.rmr);
                return Some(
                    outcome.traps().select(Term::known(64, !0), outcome.acc.zero_extend(64)),
                );
            }
            (inspect::STORE, &[address, word]) => {
                model::store(state, address.low(15), word.low(48));
                Term::variable("whether code has changed", 0, 1)
            }
            (inspect::GATHER, &[word, mask]) => alu::gather(word.low(48), mask.low(48)),
            (inspect::SCATTER, &[word, mask]) => alu::scatter(word.low(48), mask.low(48)),
            _ => return None,
        };
        Some(result.zero_extend(64))
    }

    fn mnemonics() -> Vec<&'static str> {
        forms::mnemonics()
    }

    fn forms(mnemonic: &str) -> Vec<Form> {
        forms::of(mnemonic)
    }

    /// `check` gives a single instruction the code for all cases, and several their quickest code.
    /// So a second vector also runs the padding that follows.
    fn reproducer(&self, name: &str, steps: u32) -> (&'static str, String) {
        let line = |steps| Vector::record(name, self, steps).to_line();
        ("jsonl", line(steps) + &line(steps + 1))
    }
}
