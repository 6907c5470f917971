//! Proofs that the code which the translator emits does what the reference interpreter does.
//!
//! For each *form* of an instruction and each setting of the translator, `execute` turns the IR
//! into formulas, `theorem` says what must hold on each path, and `prover` has a solver show it.
//! `docs/proofs.md` says what that rests on.

mod besm6;
pub mod command;
mod execute;
mod logic;
mod memory;
pub mod models;
mod prover;
mod state;
mod subject;
mod theorem;
mod zam41;

use std::collections::HashSet;
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::time::Duration;

use bezam_emu::Machine;
use bezam_emu::besm6::Besm6;
use bezam_emu::zam41::Zam41;
use bezam_jit::inspect::Translator;

pub use self::logic::Solver;
use self::logic::Term;
use self::memory::{Reads, Values};
use self::prover::{Prover, Verdict};
use self::state::Cell;
use self::subject::{Form, Subject};
use self::theorem::{Lemma, Theorems};

/// What has become of one instruction.
#[derive(Default)]
pub struct Report {
    /// How many different pieces of code were looked at.
    pub variants: usize,
    /// How many goals they gave that are not plainly true.
    pub obligations: usize,
    /// How often the solver was asked. It is never asked the same twice.
    pub questions: usize,
    /// How long it took.
    pub time: Duration,
    /// The result.
    pub finding: Finding,
}

/// Whether an instruction is right.
#[derive(Default)]
pub enum Finding {
    /// It is, for all operands.
    #[default]
    Proved,
    /// No proof is tried, but it is right for the operands that the text describes.
    Checked(String),
    /// A proof has failed, for this reason.
    Unproved(String),
    /// It is not.
    Refuted {
        /// What is wrong, and in which variant.
        fault: String,
        /// The extension and the text of a file that `bezam check` runs.
        reproducer: (&'static str, String),
    },
}

/// Proves instructions one by one, and uses for each what the earlier ones have shown.
pub struct Proofs(Prover);

impl Proofs {
    /// Takes over `solver`.
    pub fn new(solver: Solver) -> Self {
        Self(Prover::new(solver))
    }

    /// The machine and the mnemonic of everything that can be asked for.
    pub fn all() -> Vec<(&'static str, &'static str)> {
        let besm6 = Besm6::mnemonics().into_iter().map(|name| (Besm6::NAME, name));
        besm6.chain(Zam41::mnemonics().into_iter().map(|name| (Zam41::NAME, name))).collect()
    }

    /// Proves one of [`Proofs::all`]. An error is the solver's.
    pub fn prove(&mut self, (machine, mnemonic): (&str, &str)) -> io::Result<Report> {
        let Solver { questions, time, .. } = self.0.solver;
        let mut report = Report::default();
        report.finding = match machine {
            Zam41::NAME => self.instruction::<Zam41>(mnemonic, &mut report)?,
            _ if mnemonic == besm6::division::MNEMONIC => besm6::division::check(),
            _ => self.instruction::<Besm6>(mnemonic, &mut report)?,
        };
        report.questions = self.0.solver.questions - questions;
        report.time = self.0.solver.time - time;
        Ok(report)
    }

    fn instruction<M: Subject>(
        &mut self,
        mnemonic: &str,
        report: &mut Report,
    ) -> io::Result<Finding> {
        let translator = Translator::<M>::new().map_err(io::Error::other)?;
        let mut theorems = Theorems::<M>::new(translator.trampoline());
        let (mut machine, hasher) = (M::blank(), RandomState::new());
        for form in M::forms(mnemonic) {
            form.at_translation.iter().for_each(|&cell| machine.poke_cell(cell));
            let mut seen = HashSet::new();
            for (setting, habits, options) in form.settings() {
                let habits_at = |position| form.positions.contains(&position).then_some(habits);
                let code = translator.region(&machine, &options, habits_at);
                let code = code.expect("the form's first instruction is translated");
                if !seen.insert(hasher.hash_one((&code.function.stencil, &code.claims))) {
                    continue;
                }
                report.variants += 1;
                let name = format!("{}, {setting}", form.text);
                let must_complete = habits.is_unusual() || !form.has_zero_operand;
                let finding = match theorems.state(&machine, &form, &code) {
                    Ok(lemmas) => {
                        self.theorem::<M>((&name, must_complete), &form, lemmas, report)?
                    }
                    Err(reason) => Finding::Unproved(format!("{reason} in {name}")),
                };
                if !matches!(finding, Finding::Proved) {
                    return Ok(finding);
                }
            }
        }
        Ok(Finding::Proved)
    }

    fn theorem<M: Subject>(
        &mut self,
        (name, must_complete): (&str, bool),
        form: &Form,
        mut lemmas: Vec<Lemma>,
        report: &mut Report,
    ) -> io::Result<Finding> {
        let prover = &mut self.0;
        let mut reads = Reads::default();
        // The path that completes comes first, so that its operand is the same variable in all forms.
        lemmas.sort_by_key(|lemma| (!lemma.completes_all, lemma.calls_host));
        for Lemma { conditions, goals, .. } in &mut lemmas {
            for formula in goals.iter_mut().map(|(_, goal)| goal).chain(conditions) {
                *formula = reads.resolve::<M>(*formula, &mut |a, b| prover.are_equal(a, b));
            }
            goals.retain(|&(_, goal)| goal != true.into());
        }
        let (facts, wishes) =
            (reads.consistency(&form.given), reads.consistency(&program::<M>(form)));

        for Lemma { conditions, goals, .. } in &lemmas {
            report.obligations += goals.len();
            let formulas: Vec<_> = goals.iter().map(|&(_, goal)| goal).collect();
            let values = match prover.prove(conditions, &formulas, &facts, &wishes)? {
                Verdict::Proved => continue,
                Verdict::Refuted(values) => values,
                Verdict::OutOfTime => {
                    return Ok(Finding::Unproved(format!("the solver ran out of time on {name}")));
                }
            };
            let mut value_of = values.evaluator();
            let failed = goals.iter().find(|&&(_, goal)| value_of(goal) == false.into());
            let fault = format!("{} is wrong in {name}", failed.expect("one has failed").0);
            let steps = form.positions.len() as u32;
            let reproducer = counterexample::<M>(form, &reads, &values).reproducer(&fault, steps);
            return Ok(Finding::Refuted { fault, reproducer });
        }
        Ok(match must_complete && is_vacuous(prover, &lemmas, &facts)? {
            true => Finding::Unproved(format!("no state is known to take the fast path of {name}")),
            false => Finding::Proved,
        })
    }
}

/// Code that always takes a side exit would be right too. So some state must complete all the
/// instructions, and must do that without the host if the code has such a path.
fn is_vacuous(prover: &mut Prover, lemmas: &[Lemma], facts: &[Term]) -> io::Result<bool> {
    let complete = lemmas.iter().filter(|lemma| lemma.completes_all);
    let needs_host = complete.clone().all(|lemma| lemma.calls_host);
    for lemma in complete.filter(|lemma| lemma.calls_host == needs_host) {
        if prover.can_reach(&[&lemma.conditions, facts].concat())? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The words of the instructions. A proof holds whatever they are, but a real run needs them.
fn program<M: Subject>(form: &Form) -> Vec<Cell> {
    let is_code = |cell: &Cell| {
        let holds = |&position| cell.index.bits() == Some(M::address_of(position) as u128);
        cell.array == M::WORDS && !form.is_patched && form.positions.iter().any(holds)
    };
    form.at_translation.iter().copied().filter(is_code).collect()
}

fn counterexample<M: Subject>(form: &Form, reads: &Reads, values: &Values) -> Box<M> {
    let (mut machine, mut value_of) = (M::blank(), values.evaluator());
    for &cell in [&form.at_translation, &form.given, reads.cells()].into_iter().flatten() {
        machine.poke_cell(Cell {
            index: value_of(cell.index),
            value: value_of(cell.value),
            ..cell
        });
    }
    machine
}
