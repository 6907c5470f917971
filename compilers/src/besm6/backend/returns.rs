//! Leaving a routine. A jump to its end becomes a return of its own.

use bezam_emu::besm6::{Operation, Register};

use super::Generator;
use super::accumulator::Operand;
use super::frames::{HEADER_WORDS, RETURN_ADDRESS};
use super::registers::{FRAME, LINK};
use crate::ir::{Binary, Entries, Expr, Label, Node, Number, Routine, Statement, Unary, walk};

/// With more jumps than this to one end, their returns would take too much room.
const MOST_RETURNS: usize = 4;

/// What is known of the end of the routine being generated.
#[derive(Default)]
pub struct Exit {
    /// The labels that stand there, each with whether it is still needed.
    labels: Vec<(Label, bool)>,
    line: Option<u32>,
    /// Whether the routine calls nothing, so that its return address stays in M15.
    keeps_link: bool,
}

impl Exit {
    /// Control may come to the `entries` from other routines.
    pub fn of(routine: &Routine, entries: &Entries) -> Self {
        let keeps_link = !routine.body.iter().any(|statement| entries.include(statement));
        let mut exit = Self { keeps_link, ..Self::default() };
        for statement in routine.body.iter().rev() {
            match *statement {
                Statement::Line(line) => exit.line = exit.line.or(Some(line)),
                Statement::Label(label) => exit.labels.push((label, entries.include(statement))),
                _ => break,
            }
        }
        let mut returns = 0;
        walk(&routine.body, &mut |node| {
            exit.keeps_link &= !may_call(node);
            node.targets(|target| {
                for (_, is_needed) in exit.labels.iter_mut().filter(|(label, _)| *label == target) {
                    let is_jump = matches!(node, Node::Statement(Statement::Jump(_)));
                    *is_needed |= !is_jump;
                    returns += usize::from(is_jump);
                }
            });
        });
        if returns > MOST_RETURNS && !routine.is_static || routine.parent.is_none() {
            exit.labels.clear();
        }
        exit
    }

    pub fn lies_at(&self, label: Label) -> bool {
        self.labels.iter().any(|&(known, _)| known == label)
    }

    pub fn makes_needless(&self, label: Label) -> bool {
        self.labels.contains(&(label, false))
    }
}

impl Generator<'_> {
    pub(super) fn leave_early(&mut self) {
        let line = self.line;
        self.set_line(self.exit.line.unwrap_or(line));
        self.leave();
        self.set_line(line);
    }

    /// Only a function changes the accumulator here, since a caller may store what a procedure has
    /// left in it.
    pub(super) fn leave(&mut self) {
        let routine = &self.program.routines[self.current.0];
        self.code.mode(Number::Integer);
        if routine.returns {
            self.code.load(&Operand::new(FRAME, HEADER_WORDS as i64));
        }
        if !routine.is_static {
            self.code.naming(Operation::Mtj, FRAME, Register::STACK);
            self.code.emit(Operation::Wtc, FRAME, 0);
            self.code.emit(Operation::Vtm, FRAME, 0);
        }
        if self.exit.keeps_link {
            return self.code.emit(Operation::Uj, LINK, 0);
        }
        let link = if routine.is_static {
            self.link_word()
        } else {
            Operand::new(Register::STACK, RETURN_ADDRESS)
        };
        self.code.apply(Operation::Wtc, &link);
        self.code.emit(Operation::Uj, Register::ZERO, 0);
    }
}

/// Whether the code for a node may change M15 and go on.
fn may_call(node: Node) -> bool {
    use Binary::{Quotient, Remainder, TruncatedQuotient, TruncatedRemainder};
    match node {
        Node::Expr(Expr::Unary(Unary::Function(_), _)) => true,
        Node::Expr(Expr::Binary(
            Quotient | Remainder | TruncatedQuotient | TruncatedRemainder,
            ..,
        )) => true,
        _ => node.call().is_some(),
    }
}
