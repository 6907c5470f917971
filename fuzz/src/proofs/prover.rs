//! Has the solver decide goals, and asks it nothing twice.

use std::collections::VecDeque;
use std::io;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::logic::{Answer, Multiplier, Operator, Solver, Term, is_nonlinear, nodes_under};
use super::memory::Values;

/// Forms that follow one another are mostly reached by the same few states.
const KEPT_WITNESSES: usize = 12;
const GUESSES: u64 = 40;

pub enum Verdict {
    Proved,
    /// The goals fail for these values.
    Refuted(Values),
    OutOfTime,
}

pub struct Prover {
    pub solver: Solver,
    /// For each goal, the sets of conditions under which it has been proved.
    proved: FxHashMap<Term, Vec<Vec<Term>>>,
    equalities: FxHashMap<Term, bool>,
    variables: FxHashMap<Term, Rc<[Term]>>,
    /// States that have reached a path, the one that did so last first.
    witnesses: VecDeque<Values>,
}

impl Prover {
    pub fn new(solver: Solver) -> Self {
        let (proved, equalities, variables, witnesses) = Default::default();
        Self { solver, proved, equalities, variables, witnesses }
    }

    /// Whether two terms are sure to be equal. A failure of the solver shows in the next proof.
    pub fn are_equal(&mut self, a: Term, b: Term) -> bool {
        let differ = a.differs(b);
        differ.bits().map(|bit| bit == 0).unwrap_or_else(|| {
            let ask = || matches!(self.solver.ask(&[differ], Multiplier::Laws), Ok(Answer::Never));
            *self.equalities.entry(differ).or_insert_with(ask)
        })
    }

    /// Shows that the `goals` follow from the `conditions` and the `facts` about memory. A
    /// counterexample also fulfils the `wishes`, if any can.
    pub fn prove(
        &mut self,
        conditions: &[Term],
        goals: &[Term],
        facts: &[Term],
        wishes: &[Term],
    ) -> io::Result<Verdict> {
        for &goal in goals {
            let holds_here = |needed: &Vec<Term>| needed.iter().all(|c| conditions.contains(c));
            if self.proved.get(&goal).is_some_and(|proofs| proofs.iter().any(holds_here)) {
                continue;
            }
            // A proof from few conditions serves other forms too, so that is tried first.
            let relevant = self.bearing_on(goal, conditions);
            match self.solver.ask(&[&relevant[..], &[!goal]].concat(), Multiplier::Laws)? {
                Answer::Never => self.proved.entry(goal).or_default().push(relevant),
                Answer::Unknown => return Ok(Verdict::OutOfTime),
                Answer::Yes(_) => {
                    match self.refute(&[conditions, facts, &[!goal]].concat(), wishes)? {
                        Verdict::Proved => {}
                        verdict => return Ok(verdict),
                    }
                }
            }
        }
        Ok(Verdict::Proved)
    }

    /// Whether some state is known to fulfil all the conditions, with true products and quotients.
    pub fn can_reach(&mut self, conditions: &[Term]) -> io::Result<bool> {
        let known = self.witnesses.iter().position(|values| fulfils(values, conditions));
        let witness = match known {
            Some(place) => self.witnesses.remove(place),
            None => self.find_witness(conditions)?,
        };
        let Some(witness) = witness else { return Ok(false) };
        self.witnesses.push_front(witness);
        self.witnesses.truncate(KEPT_WITNESSES);
        Ok(true)
    }

    /// A solver finds factors slowly, so they are guessed a few times first.
    fn find_witness(&mut self, conditions: &[Term]) -> io::Result<Option<Values>> {
        let products = nodes_under(conditions).into_iter().filter(|&term| is_nonlinear(term));
        let products: Vec<_> = products.collect();
        let factors = products.first().map(|&first| self.variables_of(first)).unwrap_or_default();
        let guesses = if factors.is_empty() { 0 } else { GUESSES };
        for guess in (0..=guesses).rev() {
            let mut random = fastrand::Rng::with_seed(guess);
            let guessed = factors.iter().map(|x| x.equals(random.i128(..))).filter(|_| guess > 0);
            let formulas: Vec<_> = conditions.iter().copied().chain(guessed).collect();
            if let Answer::Yes(values) = self.solver.ask(&formulas, Multiplier::Circuit)? {
                return Ok(Some(Values(values)).filter(|values| fulfils(values, conditions)));
            }
        }
        Ok(None)
    }

    /// Looks for a true solution of `failure`. The laws allow false ones, so each is checked.
    fn refute(&mut self, failure: &[Term], wishes: &[Term]) -> io::Result<Verdict> {
        let mut solve = |formulas: &[Term]| {
            for multiplier in [Multiplier::Laws, Multiplier::Circuit] {
                let values = match self.solver.ask(formulas, multiplier)? {
                    Answer::Never => return Ok(Verdict::Proved),
                    Answer::Unknown => return Ok(Verdict::OutOfTime),
                    Answer::Yes(values) => Values(values),
                };
                if fulfils(&values, formulas) {
                    return Ok(Verdict::Refuted(values));
                }
            }
            Err(io::Error::other("its solution is no solution"))
        };
        Ok(match solve(failure)? {
            found @ Verdict::Refuted(_) => match solve(&[failure, wishes].concat())? {
                better @ Verdict::Refuted(_) => better,
                _ => found,
            },
            other => other,
        })
    }

    /// The conditions that share a variable with the goal.
    fn bearing_on(&mut self, goal: Term, conditions: &[Term]) -> Vec<Term> {
        let wanted = self.variables_of(goal);
        let shares = |&c: &Term| self.variables_of(c).iter().any(|x| wanted.contains(x));
        conditions.iter().copied().filter(shares).collect()
    }

    fn variables_of(&mut self, term: Term) -> Rc<[Term]> {
        let is_variable = |term: &Term| matches!(term.operator(), Some(Operator::Variable(..)));
        let find = || nodes_under(&[term]).into_iter().filter(is_variable).collect();
        self.variables.entry(term).or_insert_with(find).clone()
    }
}

fn fulfils(values: &Values, formulas: &[Term]) -> bool {
    let mut value_of = values.evaluator();
    formulas.iter().all(|&formula| value_of(formula) == true.into())
}
