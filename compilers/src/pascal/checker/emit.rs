//! Adds statements, labels, faults and data to the IR that is being built.

use super::Checker;
use crate::ir::{self, DataId, Expr, FaultId, Label, Statement};
use crate::source::Span;

impl Checker<'_> {
    pub(super) fn emit(&mut self, statement: Statement) {
        self.frame_mut().body.push(statement);
    }

    pub(super) fn mark_line(&mut self, span: Span) {
        let line = self.unit.source.line_of(span);
        if let Some(segment) = &mut self.segment {
            segment.line = line;
        } else if !self.is_in_library() {
            self.emit(Statement::Line(line));
        }
    }

    pub(super) fn fresh_label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels)
    }

    pub(super) fn fault(&mut self, cause: impl Into<String>) -> FaultId {
        let mut cause = cause.into();
        // The lines of an image are those of one source.
        if let Some(segment) = &self.segment {
            cause += &format!(", on line {} of {}", segment.line, self.unit.source.name());
        }
        FaultId(self.faults.iter().position(|known| *known == cause).unwrap_or_else(|| {
            self.faults.push(cause);
            self.faults.len() - 1
        }))
    }

    /// The library of 1988 reported a failed check of a range by its line, in octal.
    pub(super) fn range_fault(&mut self, cause: String, span: Span) -> FaultId {
        let line = self.unit.source.line_of(span);
        self.fault(if self.is_1988() {
            format!("{cause} (ГР ИНД.СТР= {line:05o})")
        } else {
            cause
        })
    }

    pub(super) fn add_data(&mut self, data: ir::Data) -> DataId {
        self.data.push(data);
        DataId(self.data.len() - 1)
    }

    /// The address of constant words. Equal blocks are stored once.
    pub(super) fn constant_data(&mut self, words: Vec<u64>) -> Expr {
        if !self.constants.contains_key(&words) {
            let id = self.add_data(ir::Data::Constant(words.clone()));
            self.constants.insert(words.clone(), id);
        }
        Expr::Data(self.constants[&words])
    }
}
