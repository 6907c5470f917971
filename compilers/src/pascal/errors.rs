//! The error groups and numbers of the manual's Appendix 1.
//!
//! The groups SEXPR and TO, and a few numbers, come from the compiler of 1988.

use crate::diagnostic::Diagnostic;
use crate::source::Span;

#[derive(Clone, Copy)]
pub struct Code(pub &'static str, pub i8);

pub const SCANNER: &str = "СКАНЕР";
pub const HEADING: &str = "ЗАГОЛ";
pub const FIELDS: &str = "СПИСПЛ";
pub const TYPE: &str = "ТИП";
pub const FORMALS: &str = "ФОРПАР";
pub const ARGUMENTS: &str = "ПАРАМ";
pub const STANDARD_FUNCTION: &str = "СТФУН";
pub const FACTOR: &str = "МНОЖИТ";
pub const TERM: &str = "ТЕРМ";
pub const SUM: &str = "SEXPR";
pub const VARIABLE: &str = "ПЕРЕМ";
pub const EXPRESSION: &str = "ВЫРАЖ";
pub const STATEMENT: &str = "TO";
pub const OUT_OF_RANGE: &str = "ГР ДИА";
pub const BLOCK: &str = "БЛОК";

impl Code {
    pub fn at(self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(span, message).with_code(format!("{} {}", self.0, self.1))
    }
}
