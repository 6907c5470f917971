//! Lowers blocks: their declarations, and the storage that they take and give back.

use super::{Context, Lowerer, Syntax};
use crate::algol::Dialect;
use crate::algol::ast::{Action, Content, Declaration, Ident, Segment, Statement, UpperBound};
use crate::algol::model::{Entity, Layout, Type};
use crate::ir::{Callee, Data, Expr, Landmark, PartId};
use crate::source::Span;

impl<'a> Lowerer<'a> {
    /// Lowers a block or a compound statement, given the label that stands right before it.
    pub(super) fn block(
        &mut self,
        label: Option<&Ident>,
        declarations: &'a [Declaration],
        statements: &'a [Statement],
    ) {
        let label =
            label.filter(|label| self.dialect == Dialect::Algams && label.name.starts_with("PART"));
        match label {
            // The labels of a compound statement are known outside it, so it can be a part only if it has none.
            Some(label) if !declarations.is_empty() || labels_of(statements).is_empty() => {
                self.part(label, declarations, statements)
            }
            _ if declarations.is_empty() => {
                statements.iter().for_each(|statement| self.statement(statement))
            }
            _ => self.scoped(self.code.current_part(), declarations, statements),
        }
    }

    pub(super) fn scoped(
        &mut self,
        part: Option<PartId>,
        declarations: &'a [Declaration],
        statements: &'a [Statement],
    ) {
        let scope = self.scopes.add(self.scopes.current, part);
        let outer = self.context.block.replace(scope);
        self.within(scope, |this| {
            let labels = labels_of(statements);
            for &(name, for_statement) in &labels {
                let label = this.new_label(for_statement);
                this.introduce(name, label);
            }
            let (has_storage, entry) = this.apart(|this| this.declare(declarations));
            if let (Some(first), Some(last)) = (statements.first(), statements.last()) {
                this.note_variables(first.span.to(last.span));
            }
            let before = if has_storage { this.save_marks() } else { Vec::new() };
            this.code.emit_all(entry);
            if !labels.is_empty() {
                this.scopes.get_mut(scope).marks = this.save_marks();
            }
            statements.iter().for_each(|statement| this.statement(statement));
            this.restore_marks(before);
        });
        self.context.block = outer;
    }

    /// Tells whether anything has been put on a stack.
    pub(super) fn declare(&mut self, declarations: &'a [Declaration]) -> bool {
        for declaration in declarations {
            match declaration {
                Declaration::Data(segment) => {
                    segment
                        .names
                        .iter()
                        .for_each(|(name, _)| self.introduce(name, Entity::Unknown));
                    self.introduce_special_bounds(segment);
                }
                Declaration::Switch(name, labels) => {
                    let switch = self.new_switch(labels);
                    self.introduce(name, switch);
                }
                Declaration::Procedure(procedure) => {
                    let entity = self.new_procedure(Syntax::Read(procedure));
                    self.introduce(&procedure.name, entity);
                }
            }
        }
        self.scopes.get_mut(self.scopes.current).is_being_entered = true;
        let mut has_storage = false;
        for declaration in declarations {
            if let Declaration::Data(segment) = declaration {
                self.with_own_temporaries(|this| has_storage |= this.place(segment));
            }
        }
        self.scopes.get_mut(self.scopes.current).is_being_entered = false;
        for declaration in declarations {
            if let Declaration::Switch(_, labels) = declaration {
                self.check_switch(labels);
            }
        }
        has_storage
    }

    pub(super) fn restore_marks(&mut self, marks: Vec<Expr>) {
        for (top, mark) in self.tops().iter().zip(marks) {
            self.code.store(top, mark);
        }
    }

    fn save_marks(&mut self) -> Vec<Expr> {
        self.tops().into_iter().map(|top| self.code.fix(top.load())).collect()
    }

    /// Gives the variables that tell how far the stacks reach. ALGAMS has a second one on the drum.
    fn tops(&mut self) -> Vec<Expr> {
        let names: &[_] = match self.dialect {
            _ if self.is_in_library() => &[],
            Dialect::Algams => &["TOP", "DRUMTOP"],
            Dialect::Algec => &["TOP"],
        };
        names.iter().map(|name| self.library_variable(name)).collect()
    }

    fn introduce_special_bounds(&mut self, segment: &Segment) {
        if let Some((_, UpperBound::Special(name))) = segment.bounds.first() {
            self.introduce(name, Entity::Unknown);
        }
        if let Content::Compound(segments) = &segment.content {
            segments.iter().for_each(|inner| self.introduce_special_bounds(inner));
        }
    }

    fn place(&mut self, segment: &'a Segment) -> bool {
        self.mark_line(segment.names[0].0.span);
        let mut has_storage = false;
        for (name, shape) in self.shapes(segment) {
            let address = match &shape.layout {
                &Layout::Scalar { ty, .. } => {
                    let address = self.code.slot(self.words_of(ty));
                    if ty == Type::String {
                        self.code.store(&address, Expr::Integer(0));
                    }
                    address
                }
                _ if self.is_in_library() => self.code.add_data(Data::Zeros(
                    shape.size.integer().expect("the library's arrays are fixed") as usize,
                )),
                layout => {
                    has_storage = true;
                    let is_external = matches!(layout, Layout::Array { is_external: true, .. });
                    let start = self.library_call(
                        if is_external { "RESERVE" } else { "ALLOCATE" },
                        [shape.size.clone()],
                    );
                    self.code.fix(start)
                }
            };
            self.scopes.define(
                &name.name,
                if shape.ty() == Some(Type::Error) {
                    Entity::Unknown
                } else {
                    Entity::Data(address, shape)
                },
            );
        }
        has_storage
    }

    /// Lowers a block as an overlay (4.1.3). The library loads it, unless it is still there.
    fn part(
        &mut self,
        label: &Ident,
        declarations: &'a [Declaration],
        statements: &'a [Statement],
    ) {
        let part = self.graph.next_part();
        let routine = self.new_routine(&label.name, label.span, Some(part));
        self.graph.add_part(routine);
        self.fill(routine, Context::of(self.context.instance), |this| {
            this.scoped(Some(part), declarations, statements)
        });
        let landmarks = [Landmark::PartOnDrum, Landmark::PartStart, Landmark::PartEnd];
        self.library_call("LOADPART", landmarks.map(|landmark| Expr::Landmark(landmark(part))));
        self.graph.add_call(self.code.routine(), routine, label.span);
        self.code.call(Callee::Routine(routine));
    }
}

/// Gives the labels that belong to a block, each with the innermost for statement that it is in.
fn labels_of(statements: &[Statement]) -> Vec<(&Ident, Option<Span>)> {
    fn collect<'a>(
        statement: &'a Statement,
        within: Option<Span>,
        labels: &mut Vec<(&'a Ident, Option<Span>)>,
    ) {
        labels.extend(statement.labels.iter().map(|label| (label, within)));
        match &statement.action {
            Action::If(branches, otherwise) => {
                let inner = branches.iter().map(|(_, branch)| branch).chain(otherwise.as_deref());
                inner.for_each(|branch| collect(branch, within, labels));
            }
            Action::For(.., body) => collect(body, Some(statement.span), labels),
            Action::Block(declarations, inner) if declarations.is_empty() => {
                inner.iter().for_each(|statement| collect(statement, within, labels));
            }
            _ => {}
        }
    }
    let mut labels = Vec::new();
    statements.iter().for_each(|statement| collect(statement, None, &mut labels));
    labels
}
