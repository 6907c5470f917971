//! Emits the steps of an instruction, each a macro of the library, in a form that core has room for.
//!
//! A short section has every step expanded in place. A long one calls a routine, which all steps
//! share that differ only in their operands. A step that keeps coming gets a routine of its own,
//! whose call is both shorter and quicker.

use rustc_hash::FxHashMap;

use crate::algol::Library;
use crate::ir::Expr;

/// A step gets a routine of its own when it comes for this time.
const REPETITIONS: usize = 4;
/// Those routines stay in core, so there can only be so many.
const MOST_OWN_ROUTINES: usize = 100;

#[derive(Clone, Debug)]
pub enum Argument {
    /// A constant that chooses among the branches of the macro.
    Choice(i64),
    /// An address, a number or the content of a cell.
    Operand(Expr),
    /// An operand that lies in a variable of the library already.
    Fixed(Expr),
}

#[derive(Default)]
pub struct Steps {
    pub expands: bool,
    /// How often each step has come.
    seen: FxHashMap<String, usize>,
    own_routines: usize,
    /// The variables that carry operands to the shared routines.
    carriers: Vec<Expr>,
}

impl Steps {
    pub fn emit(&mut self, library: &mut Library, name: &str, arguments: &[Argument]) {
        let plain = || arguments.iter().map(Argument::code).collect();
        if self.expands {
            return library.expand(name, plain());
        }
        let seen = self.seen.entry(format!("{name}{arguments:?}")).or_default();
        if *seen + 1 == REPETITIONS && self.own_routines < MOST_OWN_ROUTINES {
            (*seen, self.own_routines) = (REPETITIONS, self.own_routines + 1);
        }
        if *seen == REPETITIONS {
            return library.call_expansion(name, plain());
        }
        *seen = (*seen + 1).min(REPETITIONS - 1);

        let (code, mut used) = (library.code(), 0);
        let carry = |argument: &Argument| {
            let Argument::Operand(operand) = argument else { return argument.code() };
            if used == self.carriers.len() {
                self.carriers.push(code.slot(1));
            }
            code.store(&self.carriers[used], operand.clone());
            used += 1;
            self.carriers[used - 1].clone().load()
        };
        let carried = arguments.iter().map(carry).collect();
        library.call_expansion(name, carried);
    }
}

impl Argument {
    fn code(&self) -> Expr {
        match self {
            Self::Choice(choice) => Expr::Integer(*choice),
            Self::Operand(operand) | Self::Fixed(operand) => operand.clone(),
        }
    }
}

impl From<bool> for Argument {
    fn from(choice: bool) -> Self {
        Self::Choice(choice.into())
    }
}

impl From<Expr> for Argument {
    fn from(operand: Expr) -> Self {
        Self::Operand(operand)
    }
}
