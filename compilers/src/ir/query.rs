//! Small questions about statements and expressions, which passes and back ends ask.

use super::{Binary, Call, Callee, Check, Expr, Label, Node, Number, RoutineId, Slot};
use super::{Statement, Unary, walk};

impl Statement {
    /// Whether it only describes the code, and so does nothing when control comes to it.
    pub fn is_mark(&self) -> bool {
        matches!(self, Self::Line(_))
    }

    /// Whether control can go on to the next statement.
    pub fn falls_through(&self) -> bool {
        !matches!(
            self,
            Self::Jump(_)
                | Self::Switch { .. }
                | Self::Escape { .. }
                | Self::Resume(_)
                | Self::Fault(_)
                | Self::Halt
        )
    }

    /// The slot that it stores into by name, and the value.
    pub fn assignment(&self) -> Option<(Slot, &Expr)> {
        match self {
            Self::Store { address, value } => Some((address.slot()?, value)),
            _ => None,
        }
    }

    /// The routine that it calls by name.
    pub fn callee(&self) -> Option<RoutineId> {
        match self {
            Self::Call(Call { callee: Callee::Routine(id), .. }) => Some(*id),
            _ => None,
        }
    }

    /// Lets `change` at the label that it sets, or at those that it jumps to.
    pub fn labels_mut(&mut self, mut change: impl FnMut(&mut Label)) {
        match self {
            Self::Label(label) | Self::Jump(label) | Self::Branch { target: label, .. } => {
                change(label)
            }
            Self::Switch { cases, default, .. } => {
                cases.iter_mut().map(|(_, label)| label).chain([default]).for_each(change)
            }
            _ => {}
        }
    }

    /// The number of nodes in these trees, which is a measure of the code that they make.
    pub fn size_of(statements: &[Self]) -> usize {
        let mut size = 0;
        walk(statements, &mut |node| {
            size += usize::from(match node {
                Node::Statement(statement) => !statement.is_mark(),
                Node::Expr(expression) => expression.slot().is_none(),
            })
        });
        size
    }
}

impl Expr {
    /// The slot that this is the address of.
    pub fn slot(&self) -> Option<Slot> {
        match *self {
            Self::Slot(routine, slot) => Some((routine, slot)),
            _ => None,
        }
    }

    /// The address that this reads from.
    pub fn source(&self) -> Option<&Self> {
        match self {
            Self::Load(address) | Self::LoadReal(address) => Some(address),
            _ => None,
        }
    }

    /// The slot that this is the value of.
    pub fn variable(&self) -> Option<Slot> {
        self.source()?.slot()
    }

    /// What an address is counted from, once its offsets are taken off.
    pub fn root(&self) -> &Self {
        match self {
            Self::Offset { base, .. } => base.root(),
            _ => self,
        }
    }

    /// Whether it is a number or an address that cannot change while its routine runs.
    pub fn is_constant(&self) -> bool {
        match self {
            Self::Integer(_) | Self::Real(_) | Self::Bits(_) => true,
            Self::Slot(..) | Self::Data(_) | Self::Landmark(_) => true,
            Self::Offset { base, index, .. } => index.integer().is_some() && base.is_constant(),
            _ => false,
        }
    }

    /// An integer as some value plus a constant.
    pub fn split_constant(&self) -> (&Self, i64) {
        let split = match self {
            Self::Binary(Binary::Add(Number::Integer), left, right) => match left.integer() {
                Some(amount) => Some((&**right, amount)),
                None => right.integer().map(|amount| (&**left, amount)),
            },
            Self::Binary(Binary::Subtract(Number::Integer), left, right) => {
                right.integer().map(|amount| (&**left, amount.wrapping_neg()))
            }
            _ => None,
        };
        split.unwrap_or((self, 0))
    }

    /// The operation within a check for overflow, or else the expression itself.
    pub fn without_overflow_check(&self) -> &Self {
        match self {
            Self::Checked(value, Check::Fits, _) => value,
            _ => self,
        }
    }

    /// Whether the operation at the top of the tree can store, or reads the accumulator.
    pub fn acts(&self) -> bool {
        matches!(self, Self::Call(_) | Self::After(..) | Self::Accumulator)
    }

    /// Whether the operation at the top of the tree can stop the program.
    pub fn may_fault(&self) -> bool {
        use Binary::*;
        match self {
            Self::Checked(..) | Self::Index { .. } | Self::Call(_) | Self::After(..) => true,
            Self::Unary(Unary::Function(_), _) | Self::Binary(Divide, ..) => true,
            Self::Unary(Unary::Negate(number) | Unary::Abs(number), _)
            | Self::Binary(Add(number) | Subtract(number) | Multiply(number), ..)
            | Self::Compare(_, number, ..) => *number == Number::Real,
            Self::Binary(Quotient | Remainder | TruncatedQuotient | TruncatedRemainder, _, by) => {
                by.integer().is_none_or(|divisor| divisor <= 0)
            }
            _ => false,
        }
    }

    /// Whether `test` holds anywhere in the tree. It does not see the statements of an
    /// [`Expr::After`].
    pub fn any(&self, test: &mut impl FnMut(&Self) -> bool) -> bool {
        let mut is_found = test(self);
        self.operands(|operand| is_found = is_found || operand.any(test));
        is_found
    }

    /// Whether evaluating it can store.
    pub fn has_effects(&self) -> bool {
        self.any(&mut Self::acts)
    }

    /// Whether nothing can tell if it has been evaluated, or how often.
    pub fn is_harmless(&self) -> bool {
        !self.any(&mut |part| part.acts() || part.may_fault())
    }
}

impl Statement {
    /// Whether `test` holds anywhere in its operands.
    pub fn any(&self, test: &mut impl FnMut(&Expr) -> bool) -> bool {
        let mut is_found = false;
        self.operands(|operand| is_found = is_found || operand.any(test));
        is_found
    }

    /// Whether it sees the accumulator as the statement before it has left it.
    pub fn reads_accumulator(&self) -> bool {
        matches!(self, Self::Assembly(_) | Self::Store { value: Expr::Accumulator, .. })
    }
}
