//! The ZAM-41 as a subject of proofs.

mod forms;
mod model;

use std::fmt::Write;

use bezam_emu::zam41::{Address, Trap, Word, Zam41, layout};

use super::logic::Term;
use super::state::{Array, Home, State};
use super::subject::{Ending, Form, Subject};

const fn register(name: &'static str, number: usize) -> Array {
    Array::register(name, Word::BITS, Home::Inline { offset: layout::REGISTERS[number], size: 4 })
}

const A: Array = register("A", 0);
const M: Array = register("M", 1);
const B: Array = register("B", 2);
const OVERFLOW: Array = Array::register(
    "the overflow indicator",
    1,
    Home::Inline { offset: layout::OVERFLOW, size: 1 },
);
const COUNTER: Array = Array::register("the counter", Address::COUNT.ilog2(), Home::Hidden);
const WORDS: Array = Array {
    name: "memory",
    bits: Word::BITS,
    length: Address::COUNT,
    home: Home::Indirect { offset: layout::WORDS, size: 4 },
};
const WATCHED: Array = Array {
    name: "a watch flag",
    bits: 1,
    length: Address::COUNT,
    home: Home::Indirect { offset: layout::WATCHED, size: 1 },
};

impl Subject for Zam41 {
    const ARRAYS: &[Array] = &[A, M, B, OVERFLOW, COUNTER, WORDS, WATCHED];
    const POSITION: Array = COUNTER;
    const WORDS: Array = WORDS;
    const WATCHED: Array = WATCHED;
    const MODIFIER: Option<Array> = None;

    fn blank() -> Box<Self> {
        Self::new()
    }

    fn peek(&self, array: Array, index: usize) -> u64 {
        let registers = &self.registers;
        let word = match array {
            A => registers.a,
            M => registers.m,
            B => registers.b,
            OVERFLOW => Word::new(registers.overflow.into()),
            COUNTER => registers.counter.into(),
            WORDS => self.memory.load(Address::new(index)),
            _ => unreachable!("no instruction reads a watch flag"),
        };
        word.bits().into()
    }

    fn poke(&mut self, array: Array, index: usize, value: u64) {
        let (registers, word) = (&mut self.registers, Word::new(value as u32));
        match array {
            A => registers.a = word,
            M => registers.m = word,
            B => registers.b = word,
            OVERFLOW => registers.overflow = value != 0,
            COUNTER => registers.counter = word.address(),
            WORDS => _ = self.memory.store(Address::new(index), word),
            _ => {}
        }
    }

    fn model(&self, state: &mut State, position: usize, is_patched: bool) -> Option<Term> {
        let here = Address::new(position);
        model::step(state, self.fetch(here), here, is_patched)
    }

    fn ending(_: Trap) -> Option<Ending> {
        None
    }

    fn mnemonics() -> Vec<&'static str> {
        forms::mnemonics()
    }

    fn forms(mnemonic: &str) -> Vec<Form> {
        forms::of(mnemonic)
    }

    /// Vectors are the BESM-6's alone, so this is a program that first loads the registers. The
    /// empty word after the instructions stops it.
    fn reproducer(&self, name: &str, _: u32) -> (&'static str, String) {
        const PROLOGUE: usize = 20_000;
        let mut text = format!("/* {name} */\n");
        let words = (0..Address::COUNT).map(|address| (address, self.peek(WORDS, address)));
        for (address, word) in words.filter(|&(_, word)| word != 0) {
            _ = writeln!(text, "POCZ {address}; ={word:o}");
        }
        let [a, m, b, overflow, counter] = [A, M, B, OVERFLOW, COUNTER].map(|r| self.peek(r, 0));
        let largest = Word::MAX.bits();
        _ = writeln!(
            text,
            "POCZ {PROLOGUE}\nBEGIN: UMA +{largest}; DOA +{overflow}\n\
             UMA ={a:o}; UMM ={m:o}; UMB ={b:o}; SKO {counter}\nLIT\nKONP BEGIN"
        );
        ("msas", text)
    }
}
