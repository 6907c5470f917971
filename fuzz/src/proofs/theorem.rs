//! What it means for the code of some instructions to be right.
//!
//! On each path the code counts some of the instructions as completed, and the model must complete
//! as many with no trap. If the code then takes a side exit, the model must make the same of the
//! exit's state as of the true one, since a span may drop what it is going to overwrite. At any
//! other exit the two states must be equal, and the code must name the key of that state.

use bezam_jit::inspect::{self, Emitted, Exit};
use cranelift_codegen::ir::Function;

use super::execute::{Path, paths};
use super::logic::{Rewriter, Term};
use super::state::{Array, State};
use super::subject::{Ending, Form, Subject};

/// All that must hold on one path.
pub struct Lemma {
    pub conditions: Vec<Term>,
    /// Each has a name for what is wrong if it fails.
    pub goals: Vec<(&'static str, Term)>,
    pub completes_all: bool,
    pub calls_host: bool,
}

/// States theorems about one machine.
pub struct Theorems<M> {
    trampoline: Function,
    /// The bits of registers that a key depends on, each with the bits of the key that it sets.
    key_bits: Vec<(Array, u32, i128)>,
    scratch: Box<M>,
}

impl<M: Subject> Theorems<M> {
    pub fn new(trampoline: Function) -> Self {
        let (mut scratch, mut key_bits) = (M::blank(), Vec::new());
        assert_eq!(inspect::key(scratch.as_ref()), 0, "a blank machine has the first key");
        for &register in M::ARRAYS.iter().filter(|array| array.length == 1) {
            for bit in 0..register.bits {
                scratch.poke(register, 0, 1 << bit);
                key_bits.push((register, bit, inspect::key(scratch.as_ref()) as i128));
            }
            scratch.poke(register, 0, 0);
        }
        key_bits.retain(|&(.., weight)| weight != 0);
        Self { trampoline, key_bits, scratch }
    }

    /// The theorem for `code`, which was made from the `form` that `machine` holds.
    pub fn state(
        &mut self,
        machine: &M,
        form: &Form,
        code: &Emitted,
    ) -> Result<Vec<Lemma>, String> {
        let budget = Term::variable("budget", 0, 64);
        let paths = paths::<M>(&self.trampoline, code, State::new(&form.given), budget)?;
        let lemma = |(path, code)| self.lemma(&Model { machine, form }, budget, path, code);
        paths.into_iter().map(lemma).collect()
    }

    fn lemma(
        &mut self,
        model: &Model<M>,
        budget: Term,
        path: Path,
        code: Term,
    ) -> Result<Lemma, String> {
        let Path { conditions, duties, state: mut actual, calls_host, .. } = path;
        let mut without_budget = |term| if term == budget { budget.constant(0) } else { term };
        let counted = Rewriter::default().rewrite(-path.budget, &mut without_budget).bits();
        let counted = counted.ok_or("the count of instructions is not a constant")? as usize;

        let mut expected = State::new(&model.form.given);
        let mut goals = Vec::new();
        for index in 0..counted {
            goals.push(("the order of instructions", model.is_at(&expected, index)?));
            goals.push(("a trap", model.step(&mut expected, index)?.equals(completed())));
        }
        goals.push(("the count", path.budget.equals(budget - counted as i128)));
        goals.extend((counted > 0).then(|| ("the limit", !budget.lt(counted as i128))));

        let exit = code.bits().map(|code| inspect::resume(self.scratch.as_mut(), code as u64));
        let position = M::POSITION.word(self.scratch.position() as u64);
        match exit {
            None | Some(Exit::Dispatch) => {
                goals.push(("the key", self.names(code, &expected)));
                actual.set(M::POSITION, expected.get(M::POSITION));
                goals.extend(expected.agreement(&actual));
            }
            Some(Exit::Budget | Exit::Rewritten) => {
                actual.set(M::POSITION, position);
                goals.extend(expected.agreement(&actual));
            }
            Some(Exit::Interpret(length)) => {
                actual.set(M::POSITION, position);
                goals
                    .push(("the place of a side exit", expected.get(M::POSITION).equals(position)));
                goals.extend(model.cannot_tell([expected, actual], counted..counted + length)?);
            }
            Some(_) => return Err("the code calls the supervisor".into()),
        }
        goals.extend(duties);
        let completes_all = counted == model.form.positions.len();
        Ok(Lemma { conditions, goals, completes_all, calls_host })
    }

    /// Whether `code` is a key for `state`.
    fn names(&self, code: Term, state: &State) -> Term {
        let (mut needed, mut spare) = (code.constant(0), 0);
        for &(register, bit, weight) in &self.key_bits {
            needed = needed | state.get(register).bit(bit).select(code.constant(weight), 0);
            spare |= if Some(register) == M::MODIFIER { weight } else { 0 };
        }
        code.equals(needed | code & spare)
    }
}

fn completed() -> Term {
    Ending::Completed.into()
}

/// The reference interpreter on the instructions of a form, which are counted from 0.
struct Model<'a, M> {
    machine: &'a M,
    form: &'a Form,
}

impl<M: Subject> Model<'_, M> {
    fn position(&self, index: usize) -> Result<usize, String> {
        Ok(*self.form.positions.get(index).ok_or("the code counts too many instructions")?)
    }

    fn is_at(&self, state: &State, index: usize) -> Result<Term, String> {
        Ok(state.get(M::POSITION).equals(self.position(index)? as i128))
    }

    fn step(&self, state: &mut State, index: usize) -> Result<Term, String> {
        let ending = self.machine.model(state, self.position(index)?, self.form.is_patched);
        Ok(ending.ok_or("the instruction has no model")?)
    }

    /// What must hold for two states to be equal after a span, or after a trap within it.
    fn cannot_tell(
        &self,
        [mut expected, mut actual]: [State; 2],
        span: std::ops::Range<usize>,
    ) -> Result<Vec<(&'static str, Term)>, String> {
        const FAULT: &str = "the state at a side exit";
        let (mut goals, mut is_running) = (Vec::new(), Term::from(true));
        for index in span.clone() {
            let ending = self.step(&mut expected, index)?;
            goals.push((FAULT, is_running.implies(ending.equals(self.step(&mut actual, index)?))));
            let goes_on = ending.equals(completed()) & Term::from(index + 1 < span.end);
            let is_seen = is_running & !goes_on;
            goals.extend(
                expected.agreement(&actual).map(|(_, same)| (FAULT, is_seen.implies(same))),
            );
            is_running = is_running & goes_on;
        }
        Ok(goals)
    }
}
