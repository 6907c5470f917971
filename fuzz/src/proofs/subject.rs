//! What the proofs ask of a machine.

use bezam_jit::inspect::Habits;
use bezam_jit::{Optimisation, Options, Translatable, inspect::Cases};

use super::logic::Term;
use super::state::{Array, Cell, State};

/// A machine with a model of its reference interpreter.
pub trait Subject: Translatable {
    /// Its whole state.
    const ARRAYS: &[Array];
    const POSITION: Array;
    const WORDS: Array;
    /// One bit a word, which is set if a change to the word must be reported.
    const WATCHED: Array;
    /// A register that a key may call pending although it is zero.
    const MODIFIER: Option<Array>;

    fn blank() -> Box<Self>;

    fn peek(&self, array: Array, index: usize) -> u64;

    fn poke(&mut self, array: Array, index: usize, value: u64);

    /// Does to `state` what the reference interpreter does for the instruction at `position` in
    /// this machine, and gives the [`Ending`]. A patched instruction takes its address from `state`.
    /// `None` if the instruction has no model.
    fn model(&self, state: &mut State, position: usize, is_patched: bool) -> Option<Term>;

    /// The ending that stands for a trap.
    fn ending(trap: Self::Trap) -> Option<Ending>;

    /// Does what the host function at this offset in the context does, and gives its result.
    fn call_host(_function: usize, _arguments: &[Term], _state: &mut State) -> Option<Term> {
        None
    }

    /// The names of all that can be proved.
    fn mnemonics() -> Vec<&'static str>;

    /// Every form of an instruction that is proved.
    fn forms(mnemonic: &str) -> Vec<Form>;

    /// A file with which `bezam check` runs this many instructions: its extension and its text.
    fn reproducer(&self, name: &str, steps: u32) -> (&'static str, String);

    fn poke_cell(&mut self, Cell { array, index, value }: Cell) {
        let (index, value) = index.bits().zip(value.bits()).expect("the cell is known");
        self.poke(array, index as usize, value as u64);
    }
}

/// How an instruction ends.
#[derive(Clone, Copy)]
pub enum Ending {
    Completed,
    Overflow,
    /// The word holds another operation than the one that was translated.
    Rewritten,
}

impl From<Ending> for Term {
    fn from(ending: Ending) -> Self {
        Self::known(2, ending as u128)
    }
}

/// Some instructions that follow one another, and the state that their code is specialised on.
#[derive(Clone)]
pub struct Form {
    /// The instructions and the state, for people.
    pub text: String,
    /// Where the instructions are.
    pub positions: Vec<usize>,
    /// Whether they read their addresses from memory.
    pub is_patched: bool,
    /// Whether an operand is the zero at address 0. A result of zero is a case that the quickest
    /// code leaves out, so such code may never complete.
    pub has_zero_operand: bool,
    /// What the machine holds when the code is translated.
    pub at_translation: Vec<Cell>,
    /// All that the code may take for granted when it runs.
    pub given: Vec<Cell>,
}

impl Form {
    /// Every habit, under all optimisations, under all but each one that changes an instruction's
    /// code, and under none of those.
    pub fn settings(&self) -> impl Iterator<Item = (String, Habits, Options)> {
        use Optimisation::*;
        const SWITCHES: [Optimisation; 4] = [SideExits, LazyLowOrder, Unpacked, IntegerSums];
        let usual = Options::default();
        let mut options = vec![(String::new(), usual)];
        options
            .extend(SWITCHES.map(|off| (format!(", no {}", off.name()), usual.with(off, false))));
        let plain = SWITCHES.iter().fold(usual, |options, &off| options.with(off, false));
        options.push((", not optimised".into(), plain));
        options.push((", stopping anywhere".into(), usual.for_steps(2)));

        let is_patched = self.is_patched;
        let cases = [("usual", Cases::Usual), ("unusual", Cases::Unusual), ("all", Cases::All)];
        let habits = cases.into_iter().flat_map(move |(name, cases)| {
            [("", false), (", unnormalised", true)].map(|(more, meets_unnormalised)| {
                (format!("{name} cases{more}"), Habits { cases, meets_unnormalised, is_patched })
            })
        });
        habits.flat_map(move |(name, habits)| {
            let named = move |(more, options): (String, _)| (name.clone() + &more, habits, options);
            options.clone().into_iter().map(named)
        })
    }
}
