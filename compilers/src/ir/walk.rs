//! Visits the parts of statements and expressions.

use super::{Call, Callee, Expr, Label, Statement};

/// A statement or an expression, as a walk meets it.
#[derive(Clone, Copy)]
pub enum Node<'a> {
    Statement(&'a Statement),
    Expr(&'a Expr),
}

/// The same enumeration of parts serves shared and unique references.
macro_rules! parts {
    ($name:ident $($mut:tt)?) => {
        impl Statement {
            pub fn $name<'a>(&'a $($mut)? self, mut each: impl FnMut(&'a $($mut)? Expr)) {
                match self {
                    Self::Branch { condition: a, .. } | Self::Switch { value: a, .. } | Self::Resume(a) => each(a),
                    Self::Check(a) | Self::Point(_, a) => each(a),
                    Self::Store { address: a, value: b } | Self::Copy { to: a, from: b, .. } => {
                        [a, b].into_iter().for_each(each)
                    }
                    Self::Call(call) => call.$name(each),
                    Self::Line(_)
                    | Self::Label(_)
                    | Self::Jump(_)
                    | Self::Escape { .. }
                    | Self::Landing(_)
                    | Self::Assembly(_)
                    | Self::Advance(..)
                    | Self::Fault(_)
                    | Self::Halt => {}
                }
            }
        }

        impl Expr {
            /// The statements of an [`Expr::After`] are not among them.
            pub fn $name<'a>(&'a $($mut)? self, mut each: impl FnMut(&'a $($mut)? Self)) {
                match self {
                    Self::Integer(_)
                    | Self::Real(_)
                    | Self::Bits(_)
                    | Self::Slot(..)
                    | Self::Data(_)
                    | Self::Register(_)
                    | Self::Landmark(_)
                    | Self::Closure(_)
                    | Self::Resumption(_)
                    | Self::Accumulator => {}
                    Self::Load(a)
                    | Self::LoadReal(a)
                    | Self::Unary(_, a)
                    | Self::Within(a, _)
                    | Self::Checked(a, ..)
                    | Self::After(_, a) => each(a),
                    Self::Offset { base: a, index: b, .. }
                    | Self::Binary(_, a, b)
                    | Self::Compare(_, _, a, b)
                    | Self::AndThen(a, b)
                    | Self::OrElse(a, b) => [a, b].into_iter().for_each(|part| each(part)),
                    Self::Index { value, low, length, .. } => {
                        [value, low, length].into_iter().for_each(|part| each(part))
                    }
                    Self::Call(call) => call.$name(each),
                }
            }
        }

        impl Call {
            pub fn $name<'a>(&'a $($mut)? self, mut each: impl FnMut(&'a $($mut)? Expr)) {
                if let Callee::Closure { value, .. } | Callee::Entry(value) = &$($mut)? self.callee {
                    each(value);
                }
                for argument in &$($mut)? self.arguments {
                    each(argument);
                }
            }
        }
    };
}

parts!(operands);
parts!(operands_mut mut);

impl<'a> Node<'a> {
    /// Visits this and all within it, the whole before its parts.
    pub fn walk(self, visit: &mut impl FnMut(Self)) {
        visit(self);
        if let Self::Expr(Expr::After(statements, _)) = self {
            walk(statements, visit);
        }
        match self {
            Self::Statement(statement) => statement.operands(|part| Self::Expr(part).walk(visit)),
            Self::Expr(expression) => expression.operands(|part| Self::Expr(part).walk(visit)),
        }
    }

    pub fn call(self) -> Option<&'a Call> {
        match self {
            Self::Statement(Statement::Call(call)) | Self::Expr(Expr::Call(call)) => Some(call),
            _ => None,
        }
    }

    /// The labels that it can lead to.
    pub fn targets(self, mut each: impl FnMut(Label)) {
        match self {
            Self::Statement(Statement::Switch { cases, default, .. }) => {
                cases.iter().map(|(_, label)| *label).chain([*default]).for_each(each);
            }
            Self::Statement(
                Statement::Jump(target)
                | Statement::Branch { target, .. }
                | Statement::Escape { target, .. },
            )
            | Self::Expr(Expr::Resumption(target)) => each(*target),
            _ => {}
        }
    }
}

pub fn walk<'a>(statements: &'a [Statement], visit: &mut impl FnMut(Node<'a>)) {
    statements.iter().for_each(|statement| Node::Statement(statement).walk(visit));
}

/// Lets `change` at every expression, the parts before the whole.
pub fn rewrite(statements: &mut [Statement], change: &mut impl FnMut(&mut Expr)) {
    fn within(expression: &mut Expr, change: &mut impl FnMut(&mut Expr)) {
        if let Expr::After(statements, _) = expression {
            rewrite(statements, change);
        }
        expression.operands_mut(|part| within(part, change));
        change(expression);
    }
    statements.iter_mut().for_each(|statement| statement.operands_mut(|part| within(part, change)));
}

/// Lets `change` at every list of statements, those within expressions first.
pub fn rewrite_statements(body: &mut Vec<Statement>, change: &mut impl FnMut(&mut Vec<Statement>)) {
    rewrite(body, &mut |expression| {
        if let Expr::After(statements, _) = expression {
            change(statements);
        }
    });
    change(body);
}
